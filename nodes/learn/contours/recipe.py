"""The command `train contours`, whose options are the function's arguments."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from typer import Option

from visiongraph import InputError

from ...models.face_contours import KIND
from ...models.file import save_model
from ..faces import read_faces
from ..options import Credit, Faces, Out, Replace, Seed, count_option
from ..training import require_writable
from .templates import learn_templates, mean_error


def contours(
    faces: Faces,
    out: Out,
    templates: Annotated[int, count_option(1, 20, "How many outlines to learn.")] = 3,
    stay: Annotated[
        float, Option(min=0, max=1, metavar="P", help="The chance that a face keeps its shape.")
    ] = 0.9,
    seed: Seed = 0,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Learn the outlines of faces by k-means, for the joint particle filter.

    Each face needs 68 landmarks. track.joint_propose and track.joint_weigh use the model.
    """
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
    save_model(out, KIND, asdict(learned), about | {"seed": seed})
    print(f"From {len(training)} faces, with priors {learned.priors.round(2).tolist()}.")
    print(f"A held-out outline lies {error}% of its height from its template.\nWrote {out}")
