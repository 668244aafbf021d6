"""The command. Its function's arguments are its options."""

from functools import partial
from typing import Annotated

import numpy as np
from typer import Option

from visiongraph.toolkit import thread_pool

from ...detect.wavelets import model as face_model
from ...models.file import Arrays
from ..faces import digest_of, read_faces
from ..options import Credit, FacelessBackgrounds, Faces, Out, Replace, Samples, Seed, Workers
from ..pictures import FEWEST_BACKGROUNDS, HELD_OUT_EVERY, background, pictures_in, read_all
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
        int,
        Option(
            min=1,
            max=20,
            metavar="N",
            help="How many passes to train. Each learns from new false alarms.",
        ),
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
    files = pictures_in(backgrounds, FEWEST_BACKGROUNDS)
    (training, held_out), scenes = read_faces(faces), read_all(files, background)
    pictures = digest_of(training + held_out, scenes)
    run = Training(
        out, {"recipe": "wavelets", "pictures": pictures, "samples": samples, "seed": seed}
    )
    with thread_pool(workers) as threads:
        kept = [scene for n, scene in enumerate(scenes) if n % HELD_OUT_EVERY != 1]
        sampler, state = FaceSampler(training, kept, threads), untrained()

        def train(state: Arrays, count: int, rng: np.random.Generator) -> tuple[Arrays, str]:
            return next_pass(
                state, sampler, count, rng
            ), f" of {passes}: {count} faces of each view"

        for number, share in enumerate([*_FIRST_SHARES, *[1] * passes][:passes], 1):
            state = run.step(f"pass {number}", partial(train, state, round(share * samples)))
        run.report("trying it on the held-out pictures")
        sampler = FaceSampler(held_out, scenes[1::HELD_OUT_EVERY], threads)
        model, curves = finished(state, sampler, run.generator("verification"))
    run.finish(face_model.KIND, model.arrays(), passes=passes, credit=credit, curves=curves)
    print(f"{curve_table(curves)}\nWrote {out}")
