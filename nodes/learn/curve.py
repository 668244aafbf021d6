"""A detector's validation curve."""

from collections.abc import Mapping

import numpy as np

from visiongraph.messages.arrays import Array
from visiongraph.node.reference import markdown_table

FALSE_ALARMS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
"""For each picture."""

Curve = list[float]
"""The percentage of objects that are found, at no more than each of those."""


def curve(true_scores: Array, false_scores: Array, objects: int, pictures: int) -> Curve:
    ranked = np.append(np.sort(false_scores)[::-1], -np.inf)
    limits = (ranked[min(int(rate * pictures), len(false_scores))] for rate in FALSE_ALARMS)
    return [round(100 * int((true_scores > limit).sum()) / objects, 1) for limit in limits]


def curve_table(curves: Mapping[str, Curve]) -> str:
    heading = "% found, at false alarms a picture", *(f"{rate:g}" for rate in FALSE_ALARMS)
    return markdown_table(
        [heading, *((name, *map(str, shares)) for name, shares in curves.items())]
    )
