"""From a neural detector's scored boxes to detections: the class filter and overlap suppression."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, InputError, geometry
from visiongraph.errors import suggest
from visiongraph.messages.arrays import Array

Labelled = Annotated[Detections, Columns("label")]


def wanted_classes(wanted: Sequence[str | int], names: Sequence[str]) -> Array:
    """The numbers of the classes asked for by name or number; all of them if none is."""
    by_name = {name.casefold(): number for number, name in enumerate(names)}
    by_name |= {str(number): number for number in range(len(names))}
    for name in map(str, wanted):
        if name.casefold() not in by_name:
            raise InputError(f"the model has no class '{name}'. {suggest(name, names)}")
    chosen = [by_name[str(name).casefold()] for name in wanted]
    return np.unique(chosen) if chosen else np.arange(len(names))


def suppress(boxes: Array, scores: Array, classes: Array, max_overlap: float) -> Array:
    """The rows, best first, that overlap no better kept row of their class by more than this."""
    waiting = np.argsort(-scores, kind="stable")
    kept = []
    while len(waiting):
        best, rest = waiting[0], waiting[1:]
        kept.append(best)
        overlap = geometry.iou(boxes[best, None], boxes[rest])[0]
        waiting = rest[(overlap <= max_overlap) | (classes[rest] != classes[best])]
    return np.array(kept, int)


def labelled(
    image: Image,
    boxes: Array,
    scores: Array,
    classes: Array,
    names: Sequence[str],
    max_overlap: float,
) -> Detections:
    """Detections from boxes in the image's own pixels. Those without a proper size are dropped."""
    proper = np.flatnonzero(
        np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] > boxes[:, :2]).all(axis=1)
    )
    rows = proper[suppress(boxes[proper], scores[proper], classes[proper], max_overlap)]
    label = np.array(names)[classes[rows]]
    return Detections(image.to_input(boxes[rows]), scores[rows], classes[rows], label=label)
