"""The file of the two networks that match tracks and place their boxes."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from visiongraph import Param

from ..maths.adaptive.features import BOX_FEATURES, PAIR_FEATURES, TRACK_FEATURES
from ..maths.adaptive.network import BOX_OUTPUTS, HIDDEN, Network, forward
from .file import SHIPPED, Arrays, checked, load_model

KIND = "motion"
_LARGEST_WEIGHT = 1e3


class MotionModel(NamedTuple):
    pairs: Network
    boxes: Network

    def arrays(self) -> Arrays:
        return {
            f"{name}_{layer}": weights
            for name, network in self._asdict().items()
            for layer, weights in network._asdict().items()
        }


def layer_shapes(name: str) -> dict[str, tuple[int, int]]:
    further, outputs = (PAIR_FEATURES, 1) if name == "pairs" else (BOX_FEATURES, BOX_OUTPUTS)
    inputs = TRACK_FEATURES + 1, further, HIDDEN[0] + 1, HIDDEN[1] + 1
    widths = HIDDEN[0], *HIDDEN, outputs
    return dict(zip(Network._fields, zip(inputs, widths, strict=True), strict=True))


def motion_model_of(arrays: Arrays) -> MotionModel:
    def network(name: str) -> Network:
        limits = -_LARGEST_WEIGHT, _LARGEST_WEIGHT
        shapes = layer_shapes(name).items()
        return Network(*(checked(arrays, f"{name}_{n}", np.float32, s, *limits) for n, s in shapes))

    return MotionModel(*map(network, MotionModel._fields))


def read_motion_model(path: Path | None) -> MotionModel:
    forward.load()
    return load_model(path or SHIPPED / "motion.npz", KIND, motion_model_of)


def motion_model_param() -> Any:
    return Param(None, doc="A file from `visiongraph train motion`, in place of ours.")
