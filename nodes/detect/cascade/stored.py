"""The cascades of `visiongraph train haar`, whose trees have one split each."""

from pathlib import Path

import numpy as np

from visiongraph.toolkit import Array

from ...models.file import SHIPPED, Arrays, checked, load_model
from .model import MOST_PIXELS, RECTANGLES, HaarCascade

KIND = "haar cascade"
PEOPLE = SHIPPED / "people-haar.npz"

_STORED = (
    "size rectangles weights tilted thresholds leaves stage_ends stage_thresholds object_share"
)


def arrays_of(cascade: HaarCascade) -> dict[str, Array]:
    return {name: np.asarray(getattr(cascade, name)) for name in _STORED.split()}


def cascade_from(arrays: Arrays) -> HaarCascade:
    rectangles = checked(arrays, "rectangles", np.int64, (None, RECTANGLES, 4), 0, MOST_PIXELS)
    count = len(rectangles)
    ends = checked(arrays, "stage_ends", np.int32, (None,), 0, count)
    width, height = checked(arrays, "size", np.int64, (2,)).tolist()
    across, down = checked(arrays, "object_share", np.float64, (2,), 0.01, 1).tolist()
    cascade = HaarCascade(
        (width, height),
        rectangles,
        checked(arrays, "weights", np.float32, (count, RECTANGLES)),
        checked(arrays, "tilted", np.bool_, (count,)),
        checked(arrays, "thresholds", np.float32, (count,)),
        checked(arrays, "leaves", np.float32, (count, 2)),
        np.zeros((count, 2), np.int32),
        np.zeros(count, np.int32),
        ends,
        checked(arrays, "stage_thresholds", np.float32, ends.shape),
        (across, down),
    )
    cascade.check()
    return cascade


def read_trained(path: Path) -> HaarCascade:
    return load_model(path, KIND, cascade_from)
