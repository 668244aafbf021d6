"""Learns the contour templates (Bhandarkar and Luo 2009, 5.2.1)."""

import numpy as np

from visiongraph.toolkit import Array

from ...people.contours import CONTROL_POINTS, Templates, evenly_spaced, spline_basis
from ..faces import Face

_POINTS, _JAW = 100, 17
_TRIES = 10


def outline_of(face: Face) -> Array:
    """Return the jaw, closed by half an ellipse up to the top of the box, upright and 1 high.

    The outline starts straight above its centroid, and runs clockwise.
    """
    turned = ((face.landmarks[:_JAW] - face.centre) @ (1, 1j)) * np.exp(-1j * face.roll)
    middle, arm = (turned[0] + turned[-1]) / 2, (turned[-1] - turned[0]) / 2
    rise = max(middle.imag + face.height / 2, face.height / 10)
    angles = np.linspace(0, np.pi, _JAW)[1:-1]
    points = np.append(turned, middle + arm * np.cos(angles) - 1j * rise * np.sin(angles))[::-1]
    outline = evenly_spaced(np.column_stack([points.real, points.imag]), 10 * _POINTS)
    across, down = (outline - outline.mean(axis=0)).T
    start = int(np.where(down < 0, abs(across), np.inf).argmin())
    low, high = outline.min(axis=0), outline.max(axis=0)
    return np.asarray((np.roll(outline, -start, axis=0)[::10] - (low + high) / 2) / (high - low)[1])


def learn_templates(
    faces: list[Face], count: int, stay: float, rng: np.random.Generator
) -> Templates:
    from scipy.cluster.vq import kmeans, vq

    # These are the control points of the B-splines that fit the outlines by least squares.
    points = np.linalg.pinv(spline_basis(_POINTS)) @ np.array([outline_of(f) for f in faces])
    vectors = points.reshape(len(faces), -1)
    centres, _ = kmeans(vectors, count, _TRIES, seed=rng)
    priors = np.bincount(vq(vectors, centres)[0], minlength=len(centres)) / len(faces)
    # Stills show no change over time: a template stays, or is drawn anew from the priors.
    transitions = stay * np.eye(len(centres)) + (1 - stay) * priors
    return Templates(centres.reshape(-1, CONTROL_POINTS, 2), priors, transitions)


def mean_error(templates: Templates, faces: list[Face]) -> float:
    """Return the mean distance from an outline to its nearest template, in % of its height."""
    outlines = np.array([outline_of(face) for face in faces])[:, None]
    apart = np.linalg.norm(outlines - spline_basis(_POINTS) @ templates.control_points, axis=3)
    return float(100 * apart.mean(axis=2).min(axis=1).mean())
