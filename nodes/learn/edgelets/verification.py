"""Validates the finished part detectors on held-out pictures (Wu and Nevatia 2007, section 5)."""

from collections.abc import Mapping
from concurrent.futures import Executor
from itertools import islice

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...detect.edgelets.merge import evidence, merged, probabilities
from ...detect.edgelets.scan import PartScanner, Responses
from ...models.edgelets import Rates, Tree
from ...people.body import PARTS
from ..boosting.held_out import BODY, HEIGHT, PEOPLE_FOR_EACH_EMPTY, held_out_scenes, on_the_person
from ..boosting.people import Pictures
from ..training import joined
from ..validation import Curve, curve, logistic_fit

_OPERATING_SCORE = 0.3
"""The counts of Eq. 14 and 15 are those of the responses that are at least this likely."""
_LEAST_DEVIATION = 0.02


def verify(
    trees: Mapping[int, Tree], pictures: Pictures, rng: np.random.Generator, threads: Executor
) -> tuple[Rates, dict[str, Curve]]:
    scanner = PartScanner(trees)
    people, empty = held_out_scenes(pictures, rng)
    found = threads.map(lambda pixels: merged(scanner.responses(pixels)), [*people, *empty])
    hits = joined([_rows(r, on_the_person(r.bodies, r.parts)) for r in islice(found, len(people))])
    alarms = joined(list(found))
    weight = len(people) / (PEOPLE_FOR_EACH_EMPTY * len(empty))
    rates, curves = Rates(*np.ones((3, len(PARTS), 3))), {}
    for part in trees:
        true, false = (_rows(some, some.parts == part) for some in (hits, alarms))
        rates.calibration[part] = logistic_fit(evidence(true), evidence(false), weight)
        right, wrong = (probabilities(some, rates.calibration) for some in (true, false))
        good, bad = ((chances >= _OPERATING_SCORE).sum() for chances in (right, wrong))
        rates.counts[part] = len(people), good, weight * bad
        offsets = geometry.to_cxcywh(true.bodies) - geometry.to_cxcywh(BODY)
        errors = offsets[:, [0, 1, 3]] / HEIGHT
        spread = np.sqrt((errors**2).sum(axis=0) / max(len(errors), 1))
        rates.deviations[part] = np.maximum(spread, _LEAST_DEVIATION)
        curves[PARTS[part]] = curve(right, wrong, len(people), len(empty))
    return rates, curves


def _rows(found: Responses, rows: Array) -> Responses:
    return Responses(*(column[rows] for column in found))
