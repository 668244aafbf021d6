"""The command `train wavelets`, whose options are the function's arguments."""

from functools import partial
from typing import Annotated

import numpy as np

from visiongraph.toolkit import thread_pool

from ...detect.wavelets.model import KIND
from ...models.file import Arrays
from ..faces import read_faces
from ..options import (
    Credit,
    FacelessBackgrounds,
    Faces,
    Out,
    Replace,
    Samples,
    Seed,
    Workers,
    count_option,
)
from ..pictures import digest, read_backgrounds, split
from ..training import Training, require_writable
from ..validation import curve_table
from .passes import finished, next_pass, untrained
from .samples import FaceSampler

# The first passes only have to find false alarms for the later ones.
_FIRST_SHARES = 0.1, 0.2, 0.4


def wavelets(
    faces: Faces,
    backgrounds: FacelessBackgrounds,
    out: Out,
    passes: Annotated[
        int, count_option(1, 20, "How many passes to train. Each learns from new false alarms.")
    ] = 5,
    samples: Samples = 60_000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Train a detector of faces, for detect.wavelets.

    It learns frontal faces and profiles. The same command resumes an interrupted training.
    """
    require_writable(out, replace)
    (training, held_out), scenes = read_faces(faces), read_backgrounds(backgrounds)
    labels = [(face.centre, face.height, face.roll, face.pan) for face in training + held_out]
    pictures = digest(labels, [*(face.pixels for face in training + held_out), *scenes])[:32]
    settings = {"recipe": "wavelets", "pictures": pictures, "samples": samples, "seed": seed}
    run, (scenes, held_out_scenes) = Training(out, settings), split(scenes)
    with thread_pool(workers) as threads:
        sampler, state = FaceSampler(training, scenes, threads), untrained()

        def train(state: Arrays, count: int, rng: np.random.Generator) -> tuple[Arrays, str]:
            outcome = f" of {passes}: {count} faces of each view"
            return next_pass(state, sampler, count, rng), outcome

        for number, share in enumerate([*_FIRST_SHARES, *[1] * passes][:passes], 1):
            state = run.step(f"pass {number}", partial(train, state, round(share * samples)))
        sampler = FaceSampler(held_out, held_out_scenes, threads)
        model, curves = finished(state, sampler, run.start_validation())
    run.finish(KIND, model.arrays(), passes=passes, credit=credit, curves=curves)
    print(f"{curve_table(curves)}\nWrote {out}")
