"""The frontal and the profile model, and their file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from visiongraph.toolkit import Array

from ...models.file import LARGEST, SHIPPED, Arrays, checked, load_model
from .attributes import ATTRIBUTES, CODES, mirrored_codes
from .window import MIRRORED_REGIONS, REGIONS, REJECTED, STAGES, ZERO, offsets_in, score_windows

KIND = "wavelet faces"
TABLE = len(ATTRIBUTES), REGIONS, CODES
NO_FLOORS = np.full((STAGES, 2), REJECTED)
_MODEL_OF_VIEW = [0, 1, 1]


def mirrored(table: Array) -> Array:
    """The table that gives a picture the score of its mirror image."""
    return np.take_along_axis(table[:, MIRRORED_REGIONS], mirrored_codes()[:, None], axis=2)


@dataclass(frozen=True)
class FaceModel:
    """Each array has the frontal model, then that of a face that looks to the picture's right."""

    tables: Array
    """2 x attributes x regions x codes: the weighted log ratios of the histograms, as bytes."""
    calibration: Array
    """2 x (slope, offset), from a window's score to its log odds."""
    floors: Array
    """Stages x 2: the partial sums below which a search rejects a window early."""

    @cached_property
    def _packed(self) -> Array:
        """The three views' tables, a byte each. The left one is the right one mirrored."""
        frontal, right = (self.tables.astype(np.int32) + ZERO).astype(np.uint32)
        return np.asarray(frontal | mirrored(right) << 8 | right << 16).ravel()

    def scores(self, codes: Array, centres: Array, *, search: bool = False) -> Array:
        """Score windows x views. With `search`, a window that is rejected early gets REJECTED."""
        floors = self.floors if search else NO_FLOORS
        alive, sums = np.arange(len(centres)), np.zeros((len(centres), 3), np.int32)
        offsets, scores = offsets_in(codes), np.full_like(sums, REJECTED)
        count = score_windows(codes.ravel(), self._packed, offsets, centres, floors, alive, sums)
        scores[alive[:count]] = sums[alive[:count]]
        return scores

    def log_odds(self, scores: Array) -> Array:
        slopes, offsets = self.calibration[_MODEL_OF_VIEW].T
        return np.asarray(scores * slopes + offsets)

    def arrays(self) -> Arrays:
        return {"tables": self.tables, "calibration": self.calibration, "floors": self.floors}


def read_face_model(path: Path | None) -> FaceModel:
    def build(arrays: Arrays) -> FaceModel:
        return FaceModel(
            checked(arrays, "tables", np.int8, (2, *TABLE)),
            checked(arrays, "calibration", np.float64, (2, 2), (0, -LARGEST), (1e3, LARGEST)),
            checked(arrays, "floors", np.int64, (STAGES, 2)),
        )

    return load_model(path or SHIPPED / "faces-wavelets.npz", KIND, build)
