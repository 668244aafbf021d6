"""The command. Its function's arguments are its options."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ...models.file import save_model
from ...segment.skin.table import KIND as SKIN_KIND
from ..options import Credit, Out, Replace
from ..training import require_writable
from ..validation import table_text
from .ratios import learn_ratios, odds_in, rates, read_photos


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
    print(table_text([("Threshold", "% of held-out skin marked", "% of the rest"), *rows]))
    print(f"Wrote {out}")
