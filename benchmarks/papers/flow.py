"""Flow on known shifts of real faces, part of which is flat or hidden."""

from collections.abc import Callable

import cv2
import numpy as np

from visiongraph import Flow, Frame, Image, Tracks
from visiongraph.messages.arrays import Array
from visiongraph_nodes.motion import DisFlow, ElasticFlow

from ..support.common import DATA, Table

_FACE = np.array([[40.0, 40, 120, 120]])
_POINTS = np.mgrid[48:113:8, 48:113:8].reshape(2, -1).T.astype(np.float32)
_MOST_SHIFT, _NOISE = 8, 2
CASES = "whole", "a flat patch", "a third hidden", "a tenth darker"


def pair(number: int, case: str) -> tuple[Array, Array, Array]:
    """A face of LFPW, the same shifted, and that shift. A patch moves with it; a cover not."""
    rng = np.random.default_rng(number)
    files = sorted((DATA / "train/faces/lfpw").glob("*.jpg"))
    before, other = (
        cv2.resize(np.asarray(cv2.imread(str(files[n]))), (160, 160)) for n in (number, -1 - number)
    )
    if case == CASES[1]:
        x, y = rng.integers(40, 80, 2)
        before[y : y + 40, x : x + 40] = before[y : y + 40, x : x + 40].mean(axis=(0, 1))
    angle = rng.uniform(0, 2 * np.pi)
    shift = rng.uniform(0, _MOST_SHIFT) * np.array([np.cos(angle), np.sin(angle)])
    matrix = np.column_stack([np.eye(2), shift])
    now = cv2.warpAffine(before, matrix, (160, 160), None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT)
    if case == CASES[2]:
        cover = np.rot90(np.tile(np.arange(160) < 67, (160, 1)), number)
        now[cover] = other[::-1][cover]
    now = now * (0.9 if case == CASES[3] else 1)
    first, second = (
        (p + rng.normal(0, _NOISE, p.shape)).round().clip(0, 255).astype(np.uint8)
        for p in (before, now)
    )
    return first, second, shift


def _elastic(before: Array, now: Array, tracks: Tracks | None) -> Array:
    flow: Flow = ElasticFlow().process(Image(now), Frame(1, 1, 1), Image(before), tracks)
    return flow.at(_POINTS)


def _lucas_kanade(before: Array, now: Array) -> Array:
    found = cv2.calcOpticalFlowPyrLK(before, now, _POINTS, _POINTS.copy())[0]
    return np.asarray(found - _POINTS)


METHODS: dict[str, Callable[[Array, Array], Array]] = {
    "`motion.elastic_flow`, a net on the face": lambda a, b: _elastic(a, b, Tracks(_FACE, [1])),
    "The same, one net on the whole picture": lambda a, b: _elastic(a, b, None),
    "OpenCV's pyramidal Lucas-Kanade": _lucas_kanade,
    "`motion.dis_flow`": lambda a, b: DisFlow().process(Image(b), Image(a)).at(_POINTS),
}


def mean_error(method: str, case: str, faces: int = 100) -> float:
    pairs = (pair(number, case) for number in range(faces))
    misses = [METHODS[method](before, now) - shift for before, now, shift in pairs]
    return float(np.linalg.norm(misses, axis=2).mean())


def table() -> Table:
    rows: Table = [("Mean error, in pixels", *(case.capitalize() for case in CASES))]
    return rows + [(m, *(f"{mean_error(m, case):.2f}" for case in CASES)) for m in METHODS]
