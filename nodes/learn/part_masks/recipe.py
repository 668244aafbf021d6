"""The command `train part-masks`, whose options are the function's arguments."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ...models.file import save_model
from ...models.part_masks import KIND
from ..options import Credit, Out, Replace
from ..training import require_writable
from .components import learn_silhouettes

Masks = Annotated[
    Path,
    Argument(metavar="MASKS", help="A folder of *_mask.png files, with a value for each person."),
]


def part_masks(masks: Masks, out: Out, credit: Credit = "", replace: Replace = False) -> None:
    """Learn the shapes of body parts, for taking their colours."""
    require_writable(out, replace)
    silhouettes, people, overlaps = learn_silhouettes(masks)
    about = {"recipe": "part-masks", "people": people, "credit": credit, "overlaps": overlaps}
    save_model(out, KIND, silhouettes._asdict(), about)
    print(f"From {people} people. Overlap of a held-out mask with its reconstruction:")
    for part, overlap in overlaps.items():
        print(f"  {part}: {overlap}%")
    print(f"Wrote {out}")
