"""Finds the face and the hands among a person's patches of skin (Girondel et al. 2004, 2.3).

Boxes are in the pixels of the skin mask, and a missing box is NaN.
"""

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

# In the person's heights: how far down a face may start, and how high it may be.
_HEAD_ROOM, _FACE_HEIGHTS = 0.2, (0.05, 0.6)
# A face's width, in the heights or the widths of its person, whichever gives more: a person may be
# seen from the side, or only down to the chest. The second pair limits its size, in such widths.
_FACE_WIDTHS, _LARGEST_FACE = (0.1, 0.27), (1.7, 2.2)
# With its neck, a patch may be long. The face is its top, at most this many widths high.
_FACE_ASPECTS, _TALLEST_FACE = (0.4, 1.8), 1.4
_MIN_FILL = 0.35
# The range of a hand's area in face areas, and a face's area in squared person heights.
_HAND_AREAS, _USUAL_FACE = (0.08, 1.5), 0.01


def patches(skin: Array) -> tuple[Array, Array, Array]:
    """Return each pixel's connected component, or -1, and each component's box and area."""
    # Closing joins the cheeks and the forehead across the eyes.
    closed = cv2.morphologyEx(skin.view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 1), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(closed, connectivity=4)
    return labels - 1, geometry.from_xywh(stats[1:, :4].astype(float)), stats[1:, 4]


def usual_face_width(width: float, height: float) -> float:
    """Return the expected width of the face in a person's box of this size."""
    return max(_FACE_WIDTHS[0] * height, _FACE_WIDTHS[1] * width)


def pick_face(
    boxes: Array, areas: Array, person: Array, expected: Array, min_side: int
) -> tuple[int, Array]:
    """Return the index of the face's patch, or -1, and the face's box.

    The best patch is large, high up, central and near the expected face.
    """
    widths, heights = geometry.sizes(boxes).T
    faces = boxes.copy()
    faces[:, 3] = faces[:, 1] + np.minimum(heights, _TALLEST_FACE * widths)
    width, height = person[2:] - person[:2]
    depth, tall = (faces[:, 1] - person[1]) / height, (faces[:, 3] - faces[:, 1]) / height
    largest = np.multiply(_LARGEST_FACE, usual_face_width(width, height))
    possible = (
        (np.minimum(widths, heights) >= min_side)
        & (geometry.sizes(faces) <= largest).all(axis=1)
        & (depth < _HEAD_ROOM + tall / 2)
        & (tall > _FACE_HEIGHTS[0])
        & (tall < _FACE_HEIGHTS[1])
        & (widths > _FACE_ASPECTS[0] * heights)
        & (widths < _FACE_ASPECTS[1] * heights)
        & (areas > _MIN_FILL * widths * heights)
    )
    if not possible.any():
        return -1, np.full(4, np.nan)
    centres = geometry.centres(faces)
    off_centre = abs(centres[:, 0] - (person[0] + person[2]) / 2) / width
    scores = np.log(areas) - 10 * depth - 3 * off_centre
    if not np.isnan(expected[0]):
        distances = np.linalg.norm(centres - geometry.centres(expected[None]), axis=1)
        scores -= 2 * distances / max(expected[3] - expected[1], 1)
    best = int(np.where(possible, scores, -np.inf).argmax())
    return best, faces[best]


def pick_hands(boxes: Array, areas: Array, person: Array, face: Array, last: Array) -> Array:
    """Return the hands on the picture's left and right: the largest patches of a hand's size."""
    unit = _USUAL_FACE * (person[3] - person[1]) ** 2
    middle = (person[0] + person[2]) / 2
    apart = boxes[:, 1] > person[1] + _HEAD_ROOM * (person[3] - person[1])
    if not np.isnan(face[0]):
        unit, middle = 0.8 * geometry.areas(face[None])[0], (face[0] + face[2]) / 2
        # What touches the face is an ear or the neck.
        apart = geometry.intersections(boxes, geometry.scaled(face[None], 1.5))[:, 0] == 0
    possible = apart & (areas > max(_HAND_AREAS[0] * unit, 3)) & (areas < _HAND_AREAS[1] * unit)
    possible &= areas > _MIN_FILL * geometry.areas(boxes)
    # Lower down are bare legs and shoes, unless the picture shows the upper body only.
    possible &= boxes[:, 1] < person[1] + max(0.7 * (person[3] - person[1]), 6 * np.sqrt(unit))
    rows = np.flatnonzero(possible)
    found = boxes[rows[np.argsort(-areas[rows], kind="stable")[:2]]]
    hands = np.full((2, 4), np.nan)
    hands[: len(found)] = found
    # A known hand keeps its name, and a new one is named after its side of the face.
    expected_x = np.where(
        np.isnan(last[:, 0]), (middle - unit**0.5, middle + unit**0.5), last[:, ::2].mean(1)
    )
    kept, swapped = (np.nansum((h[:, ::2].mean(1) - expected_x) ** 2) for h in (hands, hands[::-1]))
    return hands[::-1] if swapped < kept else hands
