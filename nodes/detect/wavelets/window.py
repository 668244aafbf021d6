"""A window's score: its attributes, looked up in a table for each of 16 regions (Verma, 3.2)."""

from typing import Any

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from .attributes import ATTRIBUTES, CODES, REACH, STEP

FACE_HEIGHT, FACE_ASPECT = 28.0, 0.8
"""In pixels, from the hairline to the chin, in the middle of a window of 32 x 32."""
REGIONS, _PHASES = 16, 4
MARGIN = STEP * (REACH + 8)
"""Pixels that must lie around a window's centre."""

# A stage reads one attribute at one of its four places in every region.
STAGES = _PHASES * len(ATTRIBUTES)
STAGE_ATTRIBUTES = np.tile(np.arange(len(ATTRIBUTES)), _PHASES)
_MIDDLES = np.array([(x, y) for y in (-6, -2, 2, 6) for x in (-6, -2, 2, 6)])
_CORNERS = np.array([(-1, -1), (1, 1), (1, -1), (-1, 1)])
_PLACES = np.repeat(_CORNERS, len(ATTRIBUTES), axis=0)[:, None] + _MIDDLES
MIRRORED_REGIONS = np.arange(REGIONS).reshape(4, 4)[:, ::-1].ravel()

ZERO = 128
"""The table's byte for a log ratio of 0."""
REJECTED = -(2**30)


def offsets_in(codes: Array) -> Array:
    """For each stage and region, return its offset from a window's centre in the flat codes."""
    _, height, width = codes.shape
    return np.asarray(STAGE_ATTRIBUTES[:, None] * height * width + _PLACES @ (1, width))


def window_codes(codes: Array, centres: Array) -> Array:
    """Read the codes as windows x stages x regions. A centre indexes one attribute's flat grid."""
    return codes.ravel().take(centres[:, None, None] + offsets_in(codes))


@helper
def _stage_sums(codes: Array, table: Array, offsets: Array, centre: int, stage: int) -> Any:
    """The three views' sums, as bits 0, 32 and 16 onwards of one number."""
    total, start = np.uint64(0), STAGE_ATTRIBUTES[stage] * REGIONS * CODES
    for region in range(REGIONS):
        code = codes[np.uint64(centre + offsets[stage, region])]
        entry = np.uint64(table[np.uint64(start + region * CODES + code)])
        total += (entry | entry << np.uint64(24)) & np.uint64(0xFF00FF00FF)
    return np.int64(total)


@kernel(
    "const uint16[::1]",
    "const uint32[::1]",
    "const int64[:, ::1]",
    "const int64[::1]",
    "const int64[:, ::1]",
    "int64[::1]",
    "int32[:, ::1]",
)
def score_windows(
    codes: Array,
    table: Array,
    offsets: Array,
    centres: Array,
    floors: Array,
    alive: Array,
    scores: Array,
) -> int:
    """Add up the `scores` of windows x views. An entry of the table holds a byte for each view.

    A window leaves the list `alive` as soon as every view's sum is below its floor for that stage.
    Returns how many are left.
    """
    count = len(alive)
    # Stage by stage, so that one attribute's tables stay in the cache.
    for stage in range(STAGES):
        kept = 0
        for k in range(count):
            n = alive[k]
            sums = _stage_sums(codes, table, offsets, centres[n], stage)
            frontal = scores[n, 0] + (sums & 0xFFFF) - REGIONS * ZERO
            left = scores[n, 1] + (sums >> 32) - REGIONS * ZERO
            right = scores[n, 2] + (sums >> 16 & 0xFFFF) - REGIONS * ZERO
            scores[n, 0], scores[n, 1], scores[n, 2] = frontal, left, right
            alive[kept] = n
            kept += (frontal >= floors[stage, 0]) | (max(left, right) >= floors[stage, 1])
        count = kept
    return count
