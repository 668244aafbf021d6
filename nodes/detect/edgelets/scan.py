"""Scans a picture for all parts, on one pyramid and one set of edge planes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...maths.pictures.pyramid import Level, pyramid
from ...models.edgelets import BODY_HEIGHT, HEIGHT, OVERHANG, ROWS, UNIT, WIDTH, Tree
from ...people.body import ASPECT, FULL_BODY, HEAD_SHOULDERS
from ..search import Search
from .edges import empty_planes, fill_planes, load_edges
from .evaluate import Evaluator

SCALE_STEP = 1.15

_EVERYWHERE = Search()
# The other parts are sought only in the neighbourhood _NEAR of a window that these parts accept.
_PROPOSERS = FULL_BODY, HEAD_SHOULDERS
_NEAR = np.ones((5, 3), np.uint8)


class Responses(NamedTuple):
    bodies: Array
    """The box of the whole person that each part would belong to."""
    parts: Array
    views: Array
    scores: Array
    """Eq. 9 of the last layer, before its threshold."""
    windows: Array
    """The number of windows that were merged into each response."""


class PartScanner:
    def __init__(self, trees: Mapping[int, Tree], scale_step: float = SCALE_STEP) -> None:
        load_edges()
        self._evaluators = {part: Evaluator(trees[part]) for part in sorted(trees)}
        self._scale_step = scale_step

    def responses(self, grey: Array, search: Search = _EVERYWHERE) -> Responses:
        planes = empty_planes(grey.shape[1] + 2 * OVERHANG, grey.shape[0] + 2 * OVERHANG)
        anywhere = replace(search, min_height=0, max_height=math.inf)
        # A near person fits the picture only as far as the chest.
        has_heads = HEAD_SHOULDERS in self._evaluators
        least = WIDTH - OVERHANG, ROWS[HEAD_SHOULDERS][1] if has_heads else HEIGHT - 2 * OVERHANG
        found = [np.empty((0, 7))]
        for level in pyramid(grey, self._scale_step, least, smooth=True, border=OVERHANG):
            if search.min_height <= BODY_HEIGHT * level.factor <= search.max_height:
                found += self._scan(level, planes, anywhere)
        x, y, parts, views, scores, across, down = np.concatenate(found).T
        centres = (x + WIDTH / 2 - OVERHANG) * across, (y + HEIGHT / 2 - OVERHANG) * down
        sizes = ASPECT * BODY_HEIGHT * down, BODY_HEIGHT * down
        bodies = geometry.from_cxcywh(np.column_stack([*centres, *sizes]))
        return Responses(
            bodies, parts.astype(int), views.astype(int), scores / UNIT, np.ones(len(x), int)
        )

    def _scan(self, level: Level, planes: Array, search: Search) -> list[Array]:
        """Return rows of the body window's x and y, part, view, score, and the two scales."""
        width, height = level.size
        factors = np.divide(level.source.shape[::-1], (width - 2 * OVERHANG, height - 2 * OVERHANG))
        found: list[Array] = []
        proposed, filled = np.zeros((height // 2 + 1, (width - WIDTH) // 2 + 1), np.uint8), False
        for part, evaluator in self._evaluators.items():
            top, bottom = ROWS[part]
            if part in _PROPOSERS:
                tried = search.windows(level, (WIDTH, bottom - top), 2)
            elif found:
                rows = max((height - bottom + top) // 2 + 1, 0)
                tried = np.zeros((rows, proposed.shape[1]), bool)
                tried[top // 2 :] = cv2.dilate(proposed, _NEAR)[: max(rows - top // 2, 0)]
            else:
                break
            if tried is None:
                continue
            if not filled:
                fill_planes(level.pixels, planes)
                filled = True
            if len(windows := evaluator.windows(planes, tried)):
                if part in _PROPOSERS:
                    proposed[windows[:, 1] // 2, windows[:, 0] // 2] = 1
                table = np.empty((len(windows), 7))
                table[:, :2], table[:, 2] = windows[:, :2] - (0, top), part
                table[:, 3:5], table[:, 5:] = windows[:, 2:], factors
                found.append(table)
        return found
