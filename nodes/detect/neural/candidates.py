"""The class names and the class filter that the neural detectors share."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections
from visiongraph.toolkit import Array

from ...models.class_names import class_numbers
from ..params import Classes
from .coco import COCO_BY_ID, COCO_CLASSES

Labelled = Annotated[Detections, Columns("label")]
_MOST_CLASSES = 5000
# People, vehicles and animals, by their names in COCO, VOC, Open Images, KITTI, BDD and VisDrone.
_MOVING = """
person, people, pedestrian, human, man, men, woman, women, boy, girl, child, children, adult,
person sitting, rider, cyclist, motorcyclist, worker, player,
vehicle, bicycle, bike, car, motorcycle, motorbike, motor, moped, scooter, tricycle, rickshaw,
awning tricycle, bus, buses, minibus, truck, lorry, van, pickup, suv, taxi, ambulance, trailer,
tractor, forklift, train, tram, airplane, aeroplane, aircraft, helicopter, boat, ship,
animal, bird, cat, dog, horse, sheep, cow, cattle, goat, pig, chicken, duck, deer, fox, rabbit,
fish, elephant, bear, zebra, giraffe
"""
_MOVING_NAMES = {name.strip() + plural for name in _MOVING.split(",") for plural in ("", "s")}


def class_names(count: int | None, wanted: Classes) -> list[str]:
    """Guess the class names of a model that stores none. `count` is None if it is unknown."""
    if count == 1:
        # Its only class is whatever the graph is looking for.
        return [str(wanted[0])] if wanted and wanted != "auto" else ["0"]
    if count is None:
        return COCO_CLASSES + [str(number) for number in range(len(COCO_CLASSES), _MOST_CLASSES)]
    known = {len(COCO_CLASSES): COCO_CLASSES, len(COCO_BY_ID): COCO_BY_ID}
    return known.get(count) or [str(number) for number in range(count)]


def unusual_names(names: Sequence[str]) -> str:
    """List the first few of these classes that are not COCO's, which a user may have trained."""
    unusual = [name for name in names if name not in COCO_CLASSES and not name.isdecimal()]
    return ", ".join(unusual[:8]) + ", ..." * (len(unusual) > 8)


def are_valid(boxes: Array) -> Array:
    return np.asarray(np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] > boxes[:, :2]).all(axis=1))


def wanted_classes(wanted: Classes, names: Sequence[str]) -> Array:
    """Look up the wanted classes by name or number. An empty list means all named classes."""
    if wanted == "auto":
        plain = (name.casefold().replace("_", " ").replace("-", " ") for name in names)
        moving = [number for number, name in enumerate(plain) if name in _MOVING_NAMES]
        return np.array(moving) if moving else wanted_classes([], names)
    return class_numbers(wanted, names)
