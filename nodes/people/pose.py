"""Head pose from a frontal and a profile detector (Verma et al. 2003, 3.4)."""

import numpy as np

from visiongraph.toolkit import Array

FRONTAL, LEFT, RIGHT = range(3)


def poses(probabilities: Array) -> Array:
    """Return each row's yaw, 90 Pp / (Pf + Pp) degrees, negative towards the picture's left."""
    frontal, left, right = np.moveaxis(probabilities, -1, 0)
    profile = np.maximum(left, right)
    return np.asarray(np.where(left > right, -90, 90) * profile / (frontal + profile + 1e-300))
