"""The verifier's samples: augmented people, and the false alarms of the edgelet detector."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...detect.edgelets.merge import merged
from ...detect.edgelets.scan import PartScanner
from ...detect.verify.network import crops_of
from ...models.verifier import BODY_HEIGHT, HEIGHT, OFFSET_UNITS, WIDTH
from ..boosting.crops import Window, degraded, empty_picture, pieces_picture, with_surroundings
from ..boosting.people import Person, Pictures
from ..training import joined, seeded_map

# For each person in a pass: how many scenes are made, and how many crops of each.
_SCENES, _SIDE_VIEW_SCENES, _CROPS = 3, 6, 3
_CROWDED_SHARE, _FROM_ABOVE_SHARE = 0.3, 0.6
_ALARMS_A_PICTURE, _PIECES_EVERY, _JOBS = 30, 4, 16


class Samples(NamedTuple):
    people: Array
    offsets: Array
    """The offset of each person from the middle of the crop, in `OFFSET_UNITS`."""
    others: Array


def samples_of(
    pictures: Pictures,
    scanner: PartScanner,
    passes: int,
    rng: np.random.Generator,
    threads: Executor,
) -> Samples:
    def job(number: int, rng: np.random.Generator) -> Samples:
        people, offsets, others = [], [], []
        for person in pictures.people[number::_JOBS] * passes:
            # Few pictures are known to be side views, so each counts for more.
            for _ in range(_SCENES if person.views[0] else _SIDE_VIEW_SCENES):
                alone = scene = with_surroundings(person, pictures.backgrounds, rng)
                if rng.random() < _CROWDED_SHARE:
                    scene = _beside(alone, pictures.people[rng.integers(len(pictures.people))], rng)
                for offset in rng.normal(size=(_CROPS, 3)).clip(-2.5, 2.5):
                    people.append(_crop(scene, offset * OFFSET_UNITS, rng))
                    offsets.append(offset)
                others.append(_crop(alone, _far_off(rng), rng))
        for n in range(number, passes * len(pictures.backgrounds), _JOBS):
            others += _false_alarms(pictures, scanner, n // _JOBS % _PIECES_EVERY == 0, rng)
        return Samples(_stacked(people), np.reshape(offsets, (-1, 3)), _stacked(others))

    return joined(seeded_map(threads, job, _JOBS, rng))


def _stacked(crops: Sequence[Array]) -> Array:
    return np.array(crops, np.uint8).reshape(-1, HEIGHT, WIDTH)


def _far_off(rng: np.random.Generator) -> Array:
    """Draw the offsets of a box that overlaps a person, but is too far off to count."""
    sign, jitter = rng.choice([-1, 1]), rng.normal(0, OFFSET_UNITS)
    growth = rng.uniform(0.5, 0.8) * rng.choice([-1, 1, 1])
    choices = (
        (sign * rng.uniform(0.22, 0.35), 0, 0),
        (0, sign * rng.uniform(0.35, 0.55), 0),
        (0, rng.uniform(-0.5, 0.5) * abs(np.expm1(growth)), growth),
    )
    return np.asarray(choices[rng.choice(3, p=(0.15, 0.2, 0.65))] + jitter * (1, 1, 0))


def _shift(x: float, y: float) -> Array:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1.0]])


def _crop(person: Person, offset: Array, rng: np.random.Generator) -> Array:
    """Crop a person a little rotated and stretched, and often in perspective as from above."""
    height = person.height
    zoom = BODY_HEIGHT / height * np.exp(offset[2])
    turn = np.vstack([cv2.getRotationMatrix2D((0, 0), rng.normal(0, 4), zoom), (0, 0, 1)])
    turn[0] *= np.exp(rng.uniform(-0.15, 0.22))
    slant = rng.uniform(-0.15, 0.7) * (rng.random() < _FROM_ABOVE_SHARE)
    # The head's top and the soles stay in their rows.
    keystone = np.array([[1, 0, 0], [0, 1, slant * height / 4], [0, slant / height, 1]])
    centred = _shift(0.5 - person.pixels.shape[1] / 2, 0.5 - (person.head + person.feet) / 2)
    placed = _shift(*(np.array([WIDTH - 1, HEIGHT - 1]) / 2 + offset[:2] * BODY_HEIGHT))
    pixels, matrix = person.antialiased(zoom), placed @ turn @ keystone @ centred
    crop = cv2.warpPerspective(pixels, matrix, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REPLICATE)
    return degraded(crop, rng)


def _beside(person: Person, other: Person, rng: np.random.Generator) -> Person:
    """Paste the other person close by: in front if larger, and otherwise behind."""
    height, (rows, columns) = person.height, person.pixels.shape
    middle, size = (person.head + person.feet) / 2, rng.uniform(0.75, 1.3) * height
    x = columns / 2 + rng.choice([-1, 1]) * rng.uniform(0.15, 0.35) * height
    y = middle + (size - height) / 2 + rng.normal(0, 0.06) * height
    zoom = size / other.height
    corner = x - zoom * other.pixels.shape[1] / 2, y - zoom * (other.head + other.feet) / 2
    matrix = np.column_stack([zoom * np.eye(2), corner])
    added = cv2.warpAffine(other.pixels, matrix, (columns, rows), borderMode=cv2.BORDER_REPLICATE)

    def figure(x: float, y: float, height: float) -> Array:
        across, down = (np.arange(columns) - x) / 0.16, (np.arange(rows) - y) / 0.54
        inside = 1 - (across / height) ** 2 - (down[:, None] / height) ** 4
        return np.asarray((4 * inside).clip(0, 1))

    shown = figure(x, y, size) * (1 if size > height else 1 - figure(columns / 2, middle, height))
    pixels = (person.pixels * (1 - shown) + added * shown).astype(np.uint8)
    return Person(pixels, person.head, person.feet, person.views)


def _false_alarms(
    pictures: Pictures, scanner: PartScanner, with_pieces: bool, rng: np.random.Generator
) -> list[Array]:
    window = Window((WIDTH, HEIGHT), rng.uniform(62, 100), 0, 4)
    pixels = empty_picture(pictures, window, rng)
    # A rotated background is as good as a new one.
    if rng.random() < 0.4:
        pixels = np.ascontiguousarray(np.rot90(pixels, int(rng.integers(1, 4))))
    found = merged(scanner.responses(pixels))
    crops = [*crops_of(pixels, found.bodies[:_ALARMS_A_PICTURE])]
    if with_pieces:
        pixels = pieces_picture(pictures, window, rng)
        bodies = merged(scanner.responses(pixels)).bodies
        limbs = bodies[geometry.sizes(bodies)[:, 1] < len(pixels) / 2]
        crops += [*crops_of(pixels, limbs[:_ALARMS_A_PICTURE])]
    return crops
