"""The file of the shapes of body parts."""

from pathlib import Path

import numpy as np

from ..maths.pictures.colour_histograms import colour_grids
from ..people.body import PARTS
from ..people.silhouettes import GRID, Silhouettes
from .file import SHIPPED, Arrays, checked, load_model

KIND = "part masks"


def read_silhouettes(path: Path | None) -> Silhouettes:
    def build(arrays: Arrays) -> Silhouettes:
        return Silhouettes(
            checked(arrays, "means", np.float32, (len(PARTS), *GRID), 0, 1),
            checked(arrays, "components", np.float32, (len(PARTS), None, *GRID)),
        )

    colour_grids.load()
    return load_model(path or SHIPPED / "part-masks.npz", KIND, build)
