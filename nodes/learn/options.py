"""The options that the recipes of `visiongraph train` share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def count_option(least: int, most: int | None, help: str) -> Any:
    return Option(min=least, max=most, metavar="N", help=help)


Out = Annotated[Path, Option(metavar="FILE", help="The model to write, an .npz file.")]
Replace = Annotated[
    bool, Option("--replace", help="Replace the --out file, once the new one is complete.")
]
Samples = Annotated[
    int, count_option(100, 100_000, "How many samples of each class a step learns from.")
]
Seed = Annotated[int, count_option(0, None, "The same seed gives the same model.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="How many threads to use. The model stays the same.")
]
Credit = Annotated[str, Option(metavar="TEXT", help="Who made the pictures. The model records it.")]

Positives = Annotated[
    Path, Argument(metavar="POSITIVES", help="A folder of crops of one person each, head to feet.")
]
Backgrounds = Annotated[
    Path, Argument(metavar="BACKGROUNDS", help="A folder of pictures without people.")
]
Faces = Annotated[
    Path, Argument(metavar="FACES", help="A folder of pictures of one face each, with labels.csv.")
]
FacelessBackgrounds = Annotated[
    Path, Argument(metavar="BACKGROUNDS", help="A folder of pictures without faces.")
]
