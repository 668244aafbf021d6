"""Scores boxes frame by frame, without regard to identity."""

from collections.abc import Sequence

import numpy as np

from visiongraph import Detections, geometry
from visiongraph.messages.arrays import Array


def judged(
    found: Sequence[Detections], truth: Sequence[Array], least_width: float = 0
) -> tuple[Array, Array, int]:
    """The scores of the hits and of the false alarms, and the number of people, at overlap 0.5.

    People narrower than `least_width` count for nothing, nor do boxes that are on them, or that
    are as narrow and on nobody.
    """
    hits, alarms, people = [], [], 0
    for detections, boxes in zip(found, truth, strict=True):
        counted, free = geometry.sizes(boxes)[:, 0] >= least_width, np.ones(len(boxes), bool)
        overlaps, widths = (
            geometry.iou(detections.boxes, boxes),
            geometry.sizes(detections.boxes)[:, 0],
        )
        people += int(counted.sum())
        for n in np.argsort(-detections.scores, kind="stable"):
            if (overlaps[n] * free >= 0.5).any():
                person = (overlaps[n] * free).argmax()
                free[person] = False
                hits += [detections.scores[n]] * int(counted[person])
            elif widths[n] >= least_width:
                alarms.append(detections.scores[n])
    return np.array(hits), np.array(alarms), people
