"""Tries the finished part detectors on the held-out pictures (Wu and Nevatia 2007, section 5)."""

from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np

from visiongraph import geometry
from visiongraph.messages.arrays import Array

from ..body import ASPECT, PARTS
from ..detect.edgelet.merge import evidence, merged, probabilities
from ..detect.edgelet.model import BODY_HEIGHT, Rates, Tree
from ..detect.edgelet.scan import PartScanner, Responses
from .crops import Window, empty_picture, person_crops
from .curve import Curve, curve
from .people import Pictures

OPERATING_SCORE = 0.3
"""The counts of Eq. 14 and 15 are those of the responses that are at least this likely."""

_HEIGHT = 1.3 * BODY_HEIGHT
_SCENE = Window((48, 94), _HEIGHT, 12, 0)
BODY = geometry.from_cxcywh(np.array([[24, 12 + _HEIGHT / 2, ASPECT * _HEIGHT, _HEIGHT]]))
_MOST_PEOPLE, _MOST_EMPTY = 1400, 700
_LEAST_DEVIATION = 0.02
# Scores mean the same in every model if each is calibrated on the same mix of scenes.
_PEOPLE_FOR_EACH_EMPTY = 2


def held_out_scenes(pictures: Pictures, rng: np.random.Generator) -> tuple[Array, list[Array]]:
    """Small pictures with a person at `BODY`, and pictures without anyone."""
    window = Window((24, 58), BODY_HEIGHT, 0, 0)
    people, _ = person_crops(pictures, _SCENE, min(4 * len(pictures.people), _MOST_PEOPLE), rng)
    count = min(4 * len(pictures.backgrounds), _MOST_EMPTY)
    return people, [empty_picture(pictures, window, rng) for _ in range(count)]


def verify(
    trees: Mapping[int, Tree], pictures: Pictures, rng: np.random.Generator, threads: Executor
) -> tuple[Rates, dict[str, Curve]]:
    scanner = PartScanner(trees)
    people, empty = held_out_scenes(pictures, rng)
    hits = _joined(
        list(threads.map(lambda crop: _on_the_person(merged(scanner.responses(crop))), people))
    )
    alarms = _joined(list(threads.map(lambda pixels: merged(scanner.responses(pixels)), empty)))

    weight = len(people) / (_PEOPLE_FOR_EACH_EMPTY * len(empty))
    rates, curves = Rates(*np.ones((3, len(PARTS), 3))), {}
    for part in trees:
        true, false = (_rows(found, found.parts == part) for found in (hits, alarms))
        rates.calibration[part] = logistic_fit(evidence(true), evidence(false), weight)
        right, wrong = (probabilities(found, rates.calibration) for found in (true, false))
        good, bad = ((chances >= OPERATING_SCORE).sum() for chances in (right, wrong))
        rates.counts[part] = len(people), good, weight * bad
        errors = (geometry.to_cxcywh(true.bodies) - geometry.to_cxcywh(BODY))[
            :, [0, 1, 3]
        ] / _HEIGHT
        spread = np.sqrt((errors**2).sum(axis=0) / max(len(errors), 1))
        rates.deviations[part] = np.maximum(spread, _LEAST_DEVIATION)
        curves[PARTS[part]] = curve(right, wrong, len(people), len(empty))
    return rates, curves


def logistic_fit(true: Array, false: Array, false_weight: float = 1.0) -> Array:
    """The weights of the rows' columns in their log odds, by Newton's method with a weak prior."""
    rows, labels = np.concatenate([true, false]), np.repeat([1, 0], [len(true), len(false)])
    counts = np.where(labels, 1, false_weight)
    weights, prior = np.zeros(rows.shape[1]), 0.1 * np.eye(rows.shape[1])
    for _ in range(30):
        chances = 0.5 + 0.5 * np.tanh(rows @ weights / 2)
        curvature = rows.T * (counts * chances * (1 - chances)) @ rows + prior
        weights += np.linalg.solve(
            curvature, rows.T @ (counts * (labels - chances)) - prior @ weights
        )
    return weights


def _on_the_person(found: Responses) -> Responses:
    """Each part's best response there. Others may be on bystanders, so they count for nothing."""
    near = np.flatnonzero(geometry.iou(found.bodies, BODY)[:, 0] >= 0.5)
    return _rows(found, near[np.unique(found.parts[near], return_index=True)[1]])


def _rows(found: Responses, rows: Array) -> Responses:
    return Responses(*(column[rows] for column in found))


def _joined(found: list[Responses]) -> Responses:
    return Responses(*map(np.concatenate, zip(*found, strict=True)))
