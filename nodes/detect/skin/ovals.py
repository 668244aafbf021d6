"""Finds the face within a region of skin: an oval that stands out, and that has an outline.

Bhandarkar and Luo 2009 take a whole region for a face, and use the outline only for tracking.
"""

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...maths.overlap import suppressed_by_containment
from ...maths.pictures.line_index import Segments
from ...maths.resampling import normalised
from ...people.contours import HEIGHT, STRETCH, TEMPLATE, Templates
from ...people.outline_match import ANGLE, POSITION, outline_scores

ASPECT = 0.78
# The log odds are downscaled until a face has _ROWS rows, and clipped so that no pixel dominates.
_ROWS, _STEP, _ODDS = 12, 1.15, (-2.5, 4)
_LEAST_CONTRAST, _MOST_PEAKS, _MOST_OVALS = 1.0, 150, 10
# Specks of any colour are far more common than large patches, so a small oval must stand out more.
_FOR_SIZE, _USUAL_SIZE = 0.3, 0.25
# How far a neck and an arm reach, in face widths; the largest chest and hand, in face heights.
_NECK, _ARM, _LARGEST_CHEST, _LARGEST_HAND = 0.7, 2.5, 1.1, 0.9
# The outlines that are tried around an oval: deviations of their middle and size, in heights.
_TRIES, _SHIFT, _ZOOM = 60, 0.05, 0.1
# In their mean, the 16 segments of an outline count as this many independent ones.
_INDEPENDENT = 8


def _contrast_kernel() -> Array:
    """A centre-surround filter: the mean of the oval minus that of a ring without the neck."""
    down, across = np.mgrid[-9:10, -8:9] / _ROWS
    radius = 2 * np.hypot(across / ASPECT, down)
    inside = radius <= 1
    ring = (radius > 1.08) & (radius < 1.55) & ~((down > 0) & (abs(across) < 0.3))
    return np.asarray(inside / inside.sum() - ring / ring.sum(), np.float32)


_CONTRAST, _NEIGHBOURS = _contrast_kernel(), np.ones((3, 3), np.uint8)
_AROUND = np.random.default_rng(0).standard_normal((_TRIES, 3)) * (_SHIFT, _SHIFT, _ZOOM)


def ovals(
    odds: Array, allowed: Array, least: float, most: float, picture: int
) -> tuple[Array, Array]:
    """Return the boxes and contrasts of the centre-surround peaks that lie on allowed pixels.

    `least` and `most` are heights, and `picture` is that of the picture between any bars.
    """
    small, found = odds.clip(*_ODDS), [np.empty((0, 5))]
    for height in np.exp(np.arange(np.log(max(least, _ROWS)), np.log(most) + 1e-9, np.log(_STEP))):
        size = np.maximum(np.rint(np.divide(odds.shape[::-1], height / _ROWS)), 1).astype(int)
        small = cv2.resize(small, size.tolist(), interpolation=cv2.INTER_AREA)
        contrast = cv2.filter2D(small, -1, _CONTRAST, borderType=cv2.BORDER_REPLICATE)
        peaks = (contrast > _LEAST_CONTRAST) & (contrast == cv2.dilate(contrast, _NEIGHBOURS))
        middles = (np.argwhere(peaks)[:, ::-1] + 0.5) * odds.shape[::-1] / size
        sizes = np.tile((ASPECT * height, height), (len(middles), 1))
        bonus = _FOR_SIZE * np.log(height / picture / _USUAL_SIZE)
        found.append(np.column_stack([middles, sizes, contrast[peaks] + min(bonus, 0)]))
    rows = np.concatenate(found)
    rows = rows[allowed[rows[:, 1].astype(int), rows[:, 0].astype(int)] > 0]
    rows = rows[np.argsort(-rows[:, 4], kind="stable")[:_MOST_PEAKS]]
    is_inside = suppressed_by_containment(geometry.from_cxcywh(rows[:, :4]), rows[:, 4], 0.5)
    rows = rows[~is_inside][:_MOST_OVALS]
    return geometry.from_cxcywh(rows[:, :4]), rows[:, 4]


def on_bodies(boxes: Array, faces: Array) -> Array:
    """For each box and face, say whether the box lies where the neck, chest or hands would be."""
    x, y, _, height = geometry.to_cxcywh(boxes).T[..., None]
    across, down, width, size = geometry.to_cxcywh(faces).T
    aside = abs(x - across) / width
    largest = np.where(aside < _NECK, _LARGEST_CHEST, _LARGEST_HAND) * size
    return np.asarray((y - down > 0.3 * size) & (aside < _ARM) & (height < largest))


def outlined(boxes: Array, segments: Segments, templates: Templates) -> tuple[Array, Array]:
    """Fit outlines near each box. Return their weighted mean box and the best mean log odds."""
    scores, instances = np.zeros(len(boxes)), np.zeros((_TRIES, 6))
    instances[:, TEMPLATE] = np.arange(_TRIES) % len(templates.priors)
    instances[:, STRETCH] = 1 / segments.pixel_aspect
    fitted = np.empty_like(boxes)
    for n, (x, y, _, height) in enumerate(geometry.to_cxcywh(boxes)):
        instances[:, :2] = (x, y) + height * _AROUND[:, :2]
        instances[:, HEIGHT] = height * np.exp(_AROUND[:, 2])
        each = outline_scores(instances, templates, segments, POSITION, ANGLE).mean(axis=1)
        scores[n] = each.max()
        fitted[n] = normalised(_INDEPENDENT * each) @ templates.boxes(instances)
    return fitted, scores
