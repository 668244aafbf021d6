"""The commands `train skin` and `face-colours`, whose options are the functions' arguments."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument

from ...models.file import save_model
from ...models.skin_table import KIND
from ...segment.skin.table import ratios_of
from ..faces import read_faces
from ..options import Credit, FacelessBackgrounds, Faces, Out, Replace, Seed
from ..training import require_writable
from ..validation import table_text
from .face_colours import EVEN_SHARES, background_colours, face_colours_of
from .ratios import (
    learn_ratios,
    linear_bins,
    odds_in,
    rates,
    ratios_from,
    read_photos,
    thresholds_of,
)

Photos = Annotated[
    Path,
    Argument(metavar="PHOTOS", help="A folder of photos, each with its skin in NAME_mask.png."),
]


def skin(photos: Photos, out: Out, credit: Credit = "", replace: Replace = False) -> None:
    """Learn the colours of skin, for segment.skin_table."""
    require_writable(out, replace)
    training, held_out = read_photos(photos)
    ratios = learn_ratios(training)
    odds = [odds_in(ratios, photo) for photo in held_out]
    curve = {t: rates([o > t for o in odds], held_out) for t in (-1, 0, 1, 2)}
    about = {"recipe": "skin", "photos": len(training), "credit": credit, "curve": curve}
    on_skin = np.concatenate([odds_in(ratios, photo)[photo.skin.ravel()] for photo in training])
    save_model(out, KIND, {"ratios": ratios, "thresholds": thresholds_of(on_skin)}, about)
    rows = [(str(t), *(f"{share:.1f}" for share in both)) for t, both in curve.items()]
    print(table_text([("Threshold", "% of held-out skin marked", "% of the rest"), *rows]))
    print(f"Wrote {out}")


def face_colours(
    faces: Faces,
    backgrounds: FacelessBackgrounds,
    out: Out,
    seed: Seed = 0,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Learn the colours of whole faces, for segment.skin_table.

    Unlike the table of skin, it takes in the eyes and the shadows.
    """
    require_writable(out, replace)
    rng = np.random.default_rng(seed)
    training, held_out = read_faces(faces)
    on_faces, elsewhere = face_colours_of(training, rng), background_colours(backgrounds, rng)
    ratios = ratios_from(np.array([linear_bins(on_faces), linear_bins(elsewhere)]), EVEN_SHARES)
    thresholds = thresholds_of(ratios_of(ratios, on_faces))
    unseen = face_colours_of(held_out, rng, "faces that are held out")
    tried = [ratios_of(ratios, colours) for colours in (unseen, elsewhere)]
    curve = {t: [round(100 * float((odds > t).mean()), 1) for odds in tried] for t in (0, 1, 2, 3)}
    about = {"recipe": "face-colours", "faces": len(training), "credit": credit, "curve": curve}
    save_model(out, KIND, {"ratios": ratios, "thresholds": thresholds}, about | {"seed": seed})
    rows = [(str(t), *map(str, both)) for t, both in curve.items()]
    print(table_text([("Threshold", "% of held-out faces marked", "% of the backgrounds"), *rows]))
    print(f"Wrote {out}")
