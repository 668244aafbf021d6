"""A detection's mask, from a model's planes of log odds."""

import cv2
import numpy as np
from scipy.special import expit

from visiongraph.toolkit import Array

# About as fine as a model's planes are over a large box.
_SIDE = 64


def box_masks(planes: Array, weights: Array, boxes: Array, size: tuple[int, int]) -> Array:
    """For each box on an input of this size, how likely its points are, from 0 to 255."""
    masks = np.empty((len(boxes), _SIDE, _SIDE), np.uint8)
    scale = np.divide(planes.shape[:0:-1], size)
    for row, box in enumerate(boxes):
        odds = np.tensordot(
            weights[row].astype(np.float32), planes.astype(np.float32, copy=False), 1
        )
        step = (box[2:] - box[:2]) * scale / _SIDE
        # From the middles of the mask's pixels to those of the planes'.
        start = box[:2] * scale + step / 2 - 0.5
        way = np.array([[step[0], 0, start[0]], [0, step[1], start[1]]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        inside = cv2.warpAffine(
            odds, way, (_SIDE, _SIDE), flags=flags, borderMode=cv2.BORDER_REPLICATE
        )
        masks[row] = np.rint(255 * expit(inside))
    return masks
