"""The file of the templates of a face's outline."""

from pathlib import Path

import numpy as np

from ..people.contours import CONTROL_POINTS, Templates
from .file import SHIPPED, Arrays, checked, load_model

KIND = "contour templates"


def read_templates(path: Path | None) -> Templates:
    def build(arrays: Arrays) -> Templates:
        points = checked(arrays, "control_points", np.float64, (None, CONTROL_POINTS, 2), -10, 10)
        priors = checked(arrays, "priors", np.float64, (len(points),), 0, 1)
        transitions = checked(arrays, "transitions", np.float64, (len(points),) * 2, 0, 1)
        if not np.allclose([priors.sum(), *transitions.sum(axis=1)], 1):
            raise ValueError("its probabilities do not add up to 1")
        return Templates(points, priors, transitions)

    return load_model(path or SHIPPED / "face-contours.npz", KIND, build)
