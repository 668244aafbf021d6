"""A detector in training, and crops with the scores that it gives them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple, Protocol

import numpy as np

from visiongraph.toolkit import Array

from ...detect.edgelets.evaluate import MOST_CARRIED
from ...models.edgelets import ROOT
from ..training import seeded_map
from .crops import Window, person_crops
from .loop import Booster
from .mining import Scan
from .people import Pictures

_CUTS = 3
_CROPS_A_JOB = 3000


class Layer(NamedTuple):
    view: int
    """The view that the layer scores, or ROOT for all views."""
    features: Array
    tables: Array
    """Features x views x bins."""
    thresholds: Array

    @property
    def views(self) -> list[int]:
        return list(range(len(self.thresholds))) if self.view == ROOT else [self.view]


class Family(Protocol):
    """A kind of feature, and the detector that is made of it."""

    window: Window
    booster: Booster
    views: int
    nested: bool
    """Whether a layer goes on from the score of the one before."""

    def cells(self, crops: Array) -> Array:
        """Return the values that features are sums of, as cells x crops."""

    def draw(self, cells: Array, count: int, rng: np.random.Generator) -> Array:
        """Draw `count` random features."""

    def bins(self, features: Array, cells: Array) -> Array:
        """Return the bin of each feature's value, as features x crops."""

    def scan(self, layers: Sequence[Layer]) -> Scan: ...


class Samples(NamedTuple):
    cells: Array
    scores: Array
    """Views x crops: the scores that the scan would give."""
    alive: Array
    """Views x crops: whether the crop belongs to that view, and has passed all of its layers."""

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls(*map(np.hstack, zip(*parts, strict=True)))

    def taken(self, crops: Array) -> "Samples":
        return Samples(*(rows.take(crops, axis=1) for rows in self))

    def carried(self, family: Family) -> Array:
        return np.asarray(np.minimum(self.scores, MOST_CARRIED) * family.nested)

    def after(self, family: Family, layer: Layer) -> "Samples":
        views, scores, alive = layer.views, self.scores.copy(), self.alive.copy()
        total = self.carried(family)[views]
        bins = family.bins(layer.features, self.cells)
        for table, row in zip(layer.tables[:, views], bins, strict=True):
            total += table.take(row, axis=1)
        scores[views] = total
        alive[views] &= total >= layer.thresholds[views, None]
        return Samples(self.cells, scores, alive)


def _scored(family: Family, layers: Sequence[Layer], crops: Array, alive: Array) -> Samples:
    samples = Samples(family.cells(crops), np.zeros(alive.shape, np.int32), alive)
    for layer in layers:
        if samples.alive[layer.views].any():
            samples = samples.after(family, layer)
    return samples


def negatives(
    family: Family, layers: Sequence[Layer], crops: Array, view: int, threads: Executor
) -> Samples:
    def job(some: Array) -> Samples:
        alive = np.tile(np.arange(family.views)[:, None] == view, len(some))
        return _scored(family, layers, some, alive)

    jobs = np.array_split(crops, len(crops) // _CROPS_A_JOB + 1)
    return Samples.joined(list(threads.map(job, jobs)))


def positives(
    family: Family,
    layers: Sequence[Layer],
    pictures: Pictures,
    count: int,
    rng: np.random.Generator,
    threads: Executor,
) -> Samples:
    """Return scored crops of people, each the best of a few jittered cuts.

    The scan needs only one of its windows on a person. This also mends labels that are a bit off.
    """
    jobs = min(count * _CUTS // _CROPS_A_JOB + 1, len(pictures.people))
    front, left, right = np.any([person.views for person in pictures.people], axis=0)
    # A view that no picture is labelled with learns from all of them.
    unknown = ~np.array([[front], [left | right], [left | right]]) | (family.views == 1)

    def job(number: int, rng: np.random.Generator) -> Samples:
        some = Pictures(pictures.people[number::jobs], pictures.backgrounds)
        crops, views = person_crops(some, family.window, count // jobs, rng, _CUTS)
        samples = _scored(family, layers, crops, (views | unknown)[: family.views])
        scores = np.where(samples.alive, samples.scores, -(2**30)).max(axis=0).reshape(-1, _CUTS)
        return samples.taken(np.arange(len(scores)) * _CUTS + scores.argmax(axis=1))

    return Samples.joined(seeded_map(threads, job, jobs, rng))
