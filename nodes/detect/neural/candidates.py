"""From a neural detector's scored boxes to detections: the class filter and overlap suppression."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, InputError
from visiongraph.toolkit import Array, suggest

from ...maths.overlap import suppress
from .coco import COCO_BY_ID, COCO_CLASSES

Labelled = Annotated[Detections, Columns("label")]
_MOST_CLASSES = 5000


def class_names(count: int | None, wanted: Sequence[str | int]) -> list[str]:
    """For a model that names none. `count` is None for one that does not show how many it has."""
    if count == 1:
        # Its only class is whatever the graph is looking for.
        return [str(wanted[0])] if wanted else ["0"]
    if count is None:
        return COCO_CLASSES + [str(number) for number in range(len(COCO_CLASSES), _MOST_CLASSES)]
    known = {len(COCO_CLASSES): COCO_CLASSES, len(COCO_BY_ID): COCO_BY_ID}
    return known.get(count) or [str(number) for number in range(count)]


def are_proper(boxes: Array) -> Array:
    return np.asarray(np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] > boxes[:, :2]).all(axis=1))


def wanted_classes(wanted: Sequence[str | int], names: Sequence[str]) -> Array:
    """The numbers of the classes asked for by name or number; all that have a name if none is."""
    named = [number for number, name in enumerate(names) if name]
    by_name = {names[number].casefold(): number for number in named}
    by_name |= {str(number): number for number in named}
    for name in map(str, wanted):
        if name.casefold() not in by_name:
            hint = suggest("person" if name.casefold() == "people" else name, filter(None, names))
            raise InputError(f"the model has no class '{name}'. {hint}")
    if not named:
        raise InputError("every name of a class is empty, so there is nothing to detect.")
    chosen = [by_name[str(name).casefold()] for name in wanted]
    return np.unique(chosen or named)


def labelled(
    image: Image,
    boxes: Array,
    scores: Array,
    classes: Array,
    names: Sequence[str],
    max_overlap: float,
) -> Detections:
    """Detections from boxes in the image's own pixels. Those without a proper size are dropped."""
    proper = np.flatnonzero(are_proper(boxes))
    rows = proper[suppress(boxes[proper], scores[proper], classes[proper], max_overlap)]
    label = np.array(names)[classes[rows]]
    return Detections(image.to_input(boxes[rows]), scores[rows], classes[rows], label=label)
