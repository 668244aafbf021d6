"""Haar features to train on: edges and lines, upright and tilted (Karlsson et al. 2008, II-A)."""

from collections.abc import Sequence
from concurrent.futures import Executor

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

from ...detect.cascade.grouping import grouped
from ...detect.cascade.model import HaarCascade, corners
from ...detect.cascade.scan import Scanner
from ...detect.cascade.stored import cascade_from
from ...people.body import ASPECT
from ..boosting.crops import Window
from ..boosting.held_out import BODY, held_out_scenes
from ..boosting.loop import Booster
from ..boosting.mining import Scan
from ..boosting.people import Pictures
from ..boosting.samples import Layer
from ..validation import Curve, curve

_WIDTH, _HEIGHT, _BODY_HEIGHT = 16, 32, 27
_BINS, _UNIT = 32, 64
# Each pattern is a row of equal cells, and a stretch of them that counts against the whole.
_PATTERNS = np.array([(2, 1, 1), (3, 1, 1), (4, 1, 2)])
"""Each row has the number of cells, and that stretch's start and length: an edge and two lines."""
_LEAST_CONTRAST = 3.0
_PROBES, _SPAN_DEVIATIONS = 500, 2.0

FEATURE = np.dtype(
    [
        ("rectangles", "i8", (3, 4)),
        ("weights", "f4", 3),
        ("tilted", "?"),
        ("low", "f4"),
        ("step", "f4"),
    ]
)
"""A feature's bins begin at `low`, and are `step` wide."""


@kernel("const float32[:, ::1]", "const int64[:, ::1]", "const float32[:, ::1]")
def _values(cells: Array, rows: Array, weights: Array) -> Array:
    values = np.zeros((len(rows), cells.shape[1]), np.float32)
    for n in range(len(rows)):
        for corner in range(rows.shape[1]):
            out, added, weight = values[n], cells[rows[n, corner]], weights[n, corner]
            for k in range(len(out) if weight else 0):
                out[k] += weight * added[k]
    return values


class HaarFeatures:
    views, nested = 1, False
    window = Window((_WIDTH, _HEIGHT), _BODY_HEIGHT, (_HEIGHT - _BODY_HEIGHT) / 2, 0)
    booster = Booster(_BINS, _UNIT, stumps=True, shrinkage=0.8, tried=1000)

    def cells(self, crops: Array) -> Array:
        """Return the upright and the tilted integral image, normalised by area and deviation."""
        integrals = np.array([cv2.integral3(crop)[::2] for crop in crops], np.float32)
        inner = crops[:, 1:-1, 1:-1]
        norms = inner[0].size * inner.std(axis=(1, 2), dtype=np.float32).clip(_LEAST_CONTRAST)
        return np.ascontiguousarray(integrals.reshape(len(crops), -1).T / norms)

    def draw(self, cells: Array, count: int, rng: np.random.Generator) -> Array:
        # Most draws reach outside the window.
        features = np.zeros(8 * count, FEATURE)
        total, first, length = _PATTERNS[rng.integers(len(_PATTERNS), size=len(features))].T
        whole, inner = features["rectangles"][:, 0], features["rectangles"][:, 1]
        tilted = features["tilted"] = rng.random(len(features)) < 0.4
        down = rng.random(len(features)) < 0.5
        cell, breadth = (np.exp(rng.uniform(0, top, len(features))).astype(int) for top in (2.2, 3))
        whole[:, :2] = rng.integers((_WIDTH, _HEIGHT), size=(len(features), 2))
        for rectangle, cells_long in ((whole, total), (inner, length)):
            sides = np.column_stack([cell * cells_long, breadth])
            rectangle[:, 2:] = np.where(down[:, None], sides[:, ::-1], sides)
        # A tilted rectangle's width runs down and right, and its height down and left.
        heading = np.column_stack([np.where(down, -1 * tilted, 1), down | tilted])
        inner[:, :2] = whole[:, :2] + (first * cell)[:, None] * heading
        features["rectangles"][:, 2] = whole
        features["weights"][:, 0], features["weights"][:, 1] = -1, total / length
        columns, rows = corners(features["rectangles"], tilted)
        fits = ((columns >= 0) & (columns <= _WIDTH) & (rows <= _HEIGHT)).all(axis=(1, 2))
        features = features[fits][:count]
        probes = _values_of(features, cells.take(rng.integers(cells.shape[1], size=_PROBES), 1))
        reach = _SPAN_DEVIATIONS * probes.std(axis=1).clip(1e-4)
        features["low"], features["step"] = probes.mean(axis=1) - reach, 2 * reach / _BINS
        return features

    def bins(self, features: Array, cells: Array) -> Array:
        bins = np.empty((len(features), cells.shape[1]), np.uint8)
        for first in range(0, len(features), 8):
            some = features[first : first + 8]
            places = (_values_of(some, cells) - some["low"][:, None]) / some["step"][:, None]
            bins[first : first + 8] = places.clip(0, _BINS - 1)
        return bins

    def scan(self, layers: Sequence[Layer]) -> Scan:
        # With so large a step, only the picture itself is scanned.
        scanner = (
            Scanner([cascade_of(layers)], 1e6, _LEAST_CONTRAST, skip=False) if layers else None
        )

        def windows(pixels: Array) -> Array:
            if scanner:
                places = scanner.windows(pixels)[0][:, :2].astype(int)
            else:
                places = np.mgrid[: pixels.shape[1] : 8, : pixels.shape[0] : 8].reshape(2, -1).T
            return np.column_stack([places, np.zeros_like(places)])

        return windows


def _values_of(features: Array, cells: Array) -> Array:
    columns, rows = corners(features["rectangles"], features["tilted"])
    at = (features["tilted"][:, None, None] * (_HEIGHT + 1) + rows) * (_WIDTH + 1) + columns
    weights = features["weights"][..., None] * np.array([1, -1, -1, 1], np.float32)
    return np.asarray(_values(cells, at.reshape(len(at), -1), weights.reshape(len(at), -1)))


def cascade_of(layers: Sequence[Layer]) -> HaarCascade:
    features = np.concatenate([layer.features for layer in layers])
    tables = np.concatenate([layer.tables[:, 0] for layer in layers])
    splits = (tables != tables[:, :1]).argmax(axis=1)
    # Sums are whole numbers of units, so half of one keeps rounding away from the threshold.
    stage_thresholds = [(layer.thresholds[0] - 0.5) / _UNIT for layer in layers]
    return cascade_from(
        {
            **{name: features[name] for name in ("rectangles", "weights", "tilted")},
            "size": np.array([_WIDTH, _HEIGHT], np.int64),
            "object_share": np.array([ASPECT / _WIDTH, 1 / _HEIGHT]) * _BODY_HEIGHT,
            "thresholds": (features["low"] + splits * features["step"]).astype(np.float32),
            "leaves": tables[:, [0, -1]].astype(np.float32) / _UNIT,
            "stage_ends": np.cumsum([len(layer.features) for layer in layers], dtype=np.int32),
            "stage_thresholds": np.array(stage_thresholds, np.float32),
        }
    )


def cascade_curve(
    cascade: HaarCascade, pictures: Pictures, rng: np.random.Generator, threads: Executor
) -> Curve:
    """Validate a cascade on the part detectors' scenes, halved to suit its smaller window."""
    scanner = Scanner([cascade], min_contrast=_LEAST_CONTRAST)

    def found(pixels: Array) -> tuple[Array, Array]:
        boxes, counts = grouped(scanner.windows(cv2.resize(pixels, None, fx=0.5, fy=0.5))[0], 1)
        return geometry.scaled(2 * boxes, cascade.object_share), counts

    people, empty = held_out_scenes(pictures, rng)
    hits = [
        counts[geometry.iou(boxes, BODY)[:, 0] >= 0.5].max(initial=0)
        for boxes, counts in threads.map(found, people)
    ]
    alarms = np.concatenate([counts for _, counts in threads.map(found, empty)])
    return curve(np.compress(hits, hits), alarms, len(people), len(empty))
