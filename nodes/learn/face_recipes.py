"""The recipes of `visiongraph train` for faces. A function's arguments are its command's."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument, Option

from visiongraph import InputError
from visiongraph.node.reference import markdown_table

from ..contours import KIND as CONTOURS_KIND
from ..detect.wavelet import model as face_model
from ..model_file import Arrays, save_model
from ..segment.skin_table import KIND as SKIN_KIND
from .contours import learn_templates, mean_error
from .curve import curve_table
from .face_samples import FaceSampler
from .face_training import finished, next_pass, untrained
from .faces import digest_of, read_faces
from .options import Credit, Out, Replace, Samples, Seed, Workers
from .people import FEWEST_BACKGROUNDS, HELD_OUT_EVERY, background, pictures_in, read_all
from .skin import learn_ratios, odds_in, rates, read_photos
from .training import Training, require_writable, training_threads

# The first passes only have to find false alarms for the later ones.
_FIRST_SHARES = 0.1, 0.2, 0.4

Faces = Annotated[
    Path, Argument(metavar="FACES", help="A folder of pictures of one face each, with labels.csv.")
]


def wavelets(
    faces: Faces,
    backgrounds: Annotated[
        Path, Argument(metavar="BACKGROUNDS", help="A folder of pictures without faces.")
    ],
    out: Out,
    passes: Annotated[
        int, Option(min=1, max=20, metavar="N", help="Each learns from new false alarms.")
    ] = 5,
    samples: Samples = 60_000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Frontal and profile faces for detect.wavelets. The same command resumes after a break."""
    require_writable(out, replace)
    files = pictures_in(backgrounds, FEWEST_BACKGROUNDS)
    (training, held_out), scenes = read_faces(faces), read_all(files, background)
    pictures = digest_of(training + held_out, scenes)
    run = Training(
        out, {"recipe": "wavelets", "pictures": pictures, "samples": samples, "seed": seed}
    )
    with training_threads(workers) as threads:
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


def skin(
    photos: Annotated[
        Path,
        Argument(metavar="PHOTOS", help="A folder of photos, each with its skin in NAME_mask.png."),
    ],
    out: Out,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """The lookup table of segment.skin_table."""
    require_writable(out, replace)
    training, held_out = read_photos(photos)
    ratios = learn_ratios(training)
    odds = [odds_in(ratios, photo) for photo in held_out]
    curve = {t: rates([o > t for o in odds], held_out) for t in (-1, 0, 1, 2)}
    about = {"recipe": "skin", "photos": len(training), "credit": credit, "curve": curve}
    save_model(out, SKIN_KIND, {"ratios": ratios}, about)
    rows = [(str(t), *(f"{share:.1f}" for share in both)) for t, both in curve.items()]
    print(markdown_table([("Threshold", "% of held-out skin marked", "% of the rest"), *rows]))
    print(f"Wrote {out}")


def contours(
    faces: Faces,
    out: Out,
    templates: Annotated[int, Option(min=1, max=20, metavar="N", help="How many shapes.")] = 3,
    stay: Annotated[
        float, Option(min=0, max=1, metavar="P", help="The chance that a face keeps its shape.")
    ] = 0.9,
    seed: Seed = 0,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Outlines of faces for track.joint_propose and track.joint_weigh, from 68 landmarks each."""
    require_writable(out, replace)
    training, held_out = ([f for f in some if len(f.landmarks) == 68] for some in read_faces(faces))
    if len(training) < templates or not held_out:
        raise InputError(
            f"{len(training) + len(held_out)} of the faces in {faces} have 68 points under "
            "landmarks_xy in labels.csv, which is too few."
        )
    learned = learn_templates(training, templates, stay, np.random.default_rng(seed))
    error = round(mean_error(learned, held_out), 1)
    about = {"recipe": "contours", "faces": len(training), "credit": credit, "error": error}
    save_model(out, CONTOURS_KIND, asdict(learned), about | {"seed": seed})
    print(f"From {len(training)} faces, with priors {learned.priors.round(2).tolist()}.")
    print(f"A held-out outline lies {error}% of its height from its template.\nWrote {out}")
