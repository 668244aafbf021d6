"""The command. Its function's arguments are its options."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ...models.file import save_model
from ...models.part_masks import KIND as MASKS_KIND
from ..options import Credit, Out, Replace
from ..training import require_writable
from .components import learn_silhouettes


def part_masks(
    masks: Annotated[
        Path,
        Argument(
            metavar="MASKS", help="A folder of *_mask.png files, with a value for each person."
        ),
    ],
    out: Out,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Learn the shapes of body parts, for taking their colours."""
    require_writable(out, replace)
    silhouettes, people, overlaps = learn_silhouettes(masks)
    about = {"recipe": "part-masks", "people": people, "credit": credit, "overlaps": overlaps}
    save_model(out, MASKS_KIND, silhouettes._asdict(), about)
    print(f"From {people} people. Overlap of a held-out mask with its reconstruction:")
    print(
        *(f"  {part}: {overlap}%" for part, overlap in overlaps.items()), f"Wrote {out}", sep="\n"
    )
