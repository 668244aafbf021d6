"""Tries the finished part detectors on the held-out pictures (Wu and Nevatia 2007, section 5)."""

from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...detect.edgelets.merge import evidence, merged, probabilities
from ...detect.edgelets.scan import PartScanner, Responses
from ...figure.body import PARTS
from ...models.edgelets import Rates, Tree
from ..boosting.held_out import _HEIGHT, BODY, PEOPLE_FOR_EACH_EMPTY, held_out_scenes, on_the_person
from ..boosting.people import Pictures
from ..validation import Curve, curve, logistic_fit

OPERATING_SCORE = 0.3
"""The counts of Eq. 14 and 15 are those of the responses that are at least this likely."""
_LEAST_DEVIATION = 0.02


def verify(
    trees: Mapping[int, Tree], pictures: Pictures, rng: np.random.Generator, threads: Executor
) -> tuple[Rates, dict[str, Curve]]:
    scanner = PartScanner(trees)
    people, empty = held_out_scenes(pictures, rng)
    hits = _joined(
        list(threads.map(lambda crop: _on_the_person(merged(scanner.responses(crop))), people))
    )
    alarms = _joined(list(threads.map(lambda pixels: merged(scanner.responses(pixels)), empty)))

    weight = len(people) / (PEOPLE_FOR_EACH_EMPTY * len(empty))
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


def _on_the_person(found: Responses) -> Responses:
    return _rows(found, on_the_person(found.bodies, found.parts))


def _rows(found: Responses, rows: Array) -> Responses:
    return Responses(*(column[rows] for column in found))


def _joined(found: list[Responses]) -> Responses:
    return Responses(*map(np.concatenate, zip(*found, strict=True)))
