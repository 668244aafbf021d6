"""Validation on held-out pictures: a detector's ROC curve, and the calibration of its scores."""

from collections.abc import Mapping, Sequence

import numpy as np

from visiongraph.toolkit import Array

FALSE_ALARMS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
"""The false positives per image (FPPI) at which a curve is given."""

Curve = list[float]
"""The recall in percent, at no more than each of `FALSE_ALARMS`."""


def curve(true_scores: Array, false_scores: Array, objects: int, pictures: int) -> Curve:
    ranked = np.append(np.sort(false_scores)[::-1], -np.inf)
    limits = (ranked[min(int(rate * pictures), len(false_scores))] for rate in FALSE_ALARMS)
    return [round(100 * int((true_scores > limit).sum()) / objects, 1) for limit in limits]


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Format a table in Markdown, which reads well on a terminal too."""
    heading, *rest = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([heading, "|---" * len(rows[0]) + "|", *rest])


def curve_table(curves: Mapping[str, Curve]) -> str:
    heading = "% found, at false alarms a picture", *(f"{rate:g}" for rate in FALSE_ALARMS)
    return table_text([heading, *((name, *map(str, shares)) for name, shares in curves.items())])


def logistic_fit(true: Array, false: Array, false_weight: float = 1.0) -> Array:
    """Return the weights of a logistic regression, by Newton's method with a weak L2 prior."""
    rows, labels = np.concatenate([true, false]), np.repeat([1, 0], [len(true), len(false)])
    counts = np.where(labels, 1, false_weight)
    weights, prior = np.zeros(rows.shape[1]), 0.1 * np.eye(rows.shape[1])
    for _ in range(30):
        chances = 0.5 + 0.5 * np.tanh(rows @ weights / 2)
        curvature = rows.T * (counts * chances * (1 - chances)) @ rows + prior
        gradient = rows.T @ (counts * (labels - chances)) - prior @ weights
        weights += np.linalg.solve(curvature, gradient)
    return weights
