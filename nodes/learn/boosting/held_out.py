"""Small scenes of held-out people, on which a finished detector is validated."""

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...models.edgelets import BODY_HEIGHT
from ...people.body import ASPECT
from .crops import Window, empty_picture, person_crops
from .people import Pictures

HEIGHT = 1.3 * BODY_HEIGHT
_SCENE = Window((48, 94), HEIGHT, 12, 0)
BODY = geometry.from_cxcywh(np.array([[24, 12 + HEIGHT / 2, ASPECT * HEIGHT, HEIGHT]]))
PEOPLE_FOR_EACH_EMPTY = 2
"""Scores mean the same in every model if each is calibrated on this mix of scenes."""
_MOST_PEOPLE, _MOST_EMPTY = 1400, 700


def held_out_scenes(pictures: Pictures, rng: np.random.Generator) -> tuple[Array, list[Array]]:
    """Return small pictures with a person at `BODY`, and pictures without anyone."""
    window = Window((24, 58), BODY_HEIGHT, 0, 0)
    people, _ = person_crops(pictures, _SCENE, min(4 * len(pictures.people), _MOST_PEOPLE), rng)
    count = min(4 * len(pictures.backgrounds), _MOST_EMPTY)
    return people, [empty_picture(pictures, window, rng) for _ in range(count)]


def on_the_person(bodies: Array, parts: Array) -> Array:
    """Return the row of each part's first response on `BODY`. Others may be on bystanders."""
    near = np.flatnonzero(geometry.iou(bodies, BODY)[:, 0] >= 0.5)
    return near[np.unique(parts[near], return_index=True)[1]]
