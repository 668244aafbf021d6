"""The options that the recipes of `visiongraph train` share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Out = Annotated[Path, Option(metavar="FILE", help="The model to write, an .npz file.")]
Replace = Annotated[
    bool, Option("--replace", help="Replace the --out file, once the new one is complete.")
]
Samples = Annotated[
    int,
    Option(
        min=100, max=100_000, metavar="N", help="How many samples of each class a step learns from."
    ),
]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same model.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="How many threads to use. The model stays the same.")
]
Credit = Annotated[str, Option(metavar="TEXT", help="Who made the pictures. The model records it.")]


Faces = Annotated[
    Path, Argument(metavar="FACES", help="A folder of pictures of one face each, with labels.csv.")
]
FacelessBackgrounds = Annotated[
    Path, Argument(metavar="BACKGROUNDS", help="A folder of pictures without faces.")
]
