"""Instance masks, from a model's prototype masks and each detection's coefficients."""

import cv2
import numpy as np
from scipy.special import expit

from visiongraph.toolkit import Array

# This is about the resolution of the prototypes over a large box.
_SIDE = 64


def box_masks(planes: Array, weights: Array, boxes: Array, size: tuple[int, int]) -> Array:
    """Return each box's mask as probabilities from 0 to 255. `size` is the model's input size."""
    masks = np.empty((len(boxes), _SIDE, _SIDE), np.uint8)
    scale = np.divide(planes.shape[:0:-1], size)
    planes = planes.astype(np.float32, copy=False)
    for row, box in enumerate(boxes):
        odds = np.tensordot(weights[row].astype(np.float32), planes, 1)
        step = (box[2:] - box[:2]) * scale / _SIDE
        # The affine map takes the mask's pixel centres to those of the prototypes.
        start = box[:2] * scale + step / 2 - 0.5
        matrix = np.array([[step[0], 0, start[0]], [0, step[1], start[1]]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        inside = cv2.warpAffine(odds, matrix, (_SIDE, _SIDE), None, flags, cv2.BORDER_REPLICATE)
        masks[row] = np.rint(255 * expit(inside))
    return masks
