"""Trains a detector layer by layer, each on the false alarms of those before it.

This is section 4.2 of Wu and Nevatia 2007, and without nesting the cascade of Viola and Jones.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ...detect.edgelets.evaluate import MOST_CARRIED
from ...models.edgelets import ROOT
from .mining import Miner, Negatives
from .people import Pictures
from .samples import Family, Layer, Samples, negatives, positives

_LEAST_FALSE_ALARMS = 1e-6
_FEWEST_SAMPLES = 30
# How often one picture is used in a layer, each time with another augmentation.
_MOST_COPIES, _MOST_SEARCHES = 20, 4
_FEATURES_A_JOB = 700


class Stage(NamedTuple):
    """The settings for the next layer of a detector."""

    rounds: int
    is_root: bool
    pictures: int
    """How many pictures to search for hard negatives."""
    given_up: float
    """The share of positives that count as outliers in `sample_weights`."""


@dataclass(frozen=True)
class LayerTrainer:
    family: Family
    training: Pictures
    held_out: Pictures
    threads: Executor
    samples: int
    """The samples of each class in each layer. As many candidate features are drawn."""
    detection_rate: float

    def next_layers(
        self, layers: Sequence[Layer], stage: Stage, rng: np.random.Generator
    ) -> tuple[list[Layer], float]:
        """Return a layer for the root or one for each leaf, and the false alarm rate before them.

        A leaf that is good enough, or that has run out of samples, gets no layer.
        """
        family = self.family
        miner = Miner(self.training, family.window, family.views, family.booster.unit, self.threads)
        searched = min(stage.pictures, _MOST_SEARCHES * len(self.training.backgrounds))
        wanted = self._count // min(family.views, 2) if stage.is_root else self._count
        alarms = miner.false_alarms(family.scan(layers), searched, wanted, rng)
        people = self.people(layers, rng)
        checks = positives(family, layers, self.held_out, self._count // 3, rng, self.threads)
        usable = [
            view
            for view, found in enumerate(alarms)
            if min(len(found.crops), people.alive[view].sum()) >= _FEWEST_SAMPLES
            and found.passed > _LEAST_FALSE_ALARMS
        ]
        groups = [[view] for view in usable]
        if stage.is_root:
            groups = [usable] if len(usable) == family.views else []
        new = [
            self._boosted(layers, stage, people, {v: alarms[v] for v in views}, rng)
            for views in groups
        ]
        passed = max(found.passed for found in alarms)
        return [self._with_thresholds(layer, people, checks) for layer in new], passed

    def people(self, layers: Sequence[Layer], rng: np.random.Generator) -> Samples:
        return positives(self.family, layers, self.training, self._count, rng, self.threads)

    @property
    def _count(self) -> int:
        return min(self.samples, _MOST_COPIES * len(self.training.people))

    def _boosted(
        self,
        layers: Sequence[Layer],
        stage: Stage,
        people: Samples,
        alarms: dict[int, Negatives],
        rng: np.random.Generator,
    ) -> Layer:
        family, views = self.family, list(alarms)
        people = people.taken(np.flatnonzero(people.alive[views].any(axis=0)))
        others = [negatives(family, layers, alarms[v].crops, v, self.threads) for v in views]
        samples, count = Samples.joined([people, *others]), people.alive.shape[1]
        labels = samples.alive[views] * np.where(np.arange(samples.alive.shape[1]) < count, 1, -1)
        log_counts = np.concatenate([np.zeros(count), *(a.log_counts for a in alarms.values())])
        features = family.draw(samples.cells, self._count, rng)
        values = self._spread(lambda some: family.bins(some, samples.cells), features)
        start = samples.carried(family)[views]
        chosen, found = family.booster.boost(
            values, labels, start, log_counts, stage.rounds, stage.given_up, rng, self._spread
        )
        tables = np.zeros((stage.rounds, family.views, found.shape[2]), np.int8)
        tables[:, views] = found
        thresholds = np.full(family.views, MOST_CARRIED, np.int16)
        return Layer(ROOT if stage.is_root else views[0], features[chosen], tables, thresholds)

    def _with_thresholds(self, layer: Layer, *people: Samples) -> Layer:
        """Set Eq. 9's b. The training people score too well, so held-out ones count too."""
        thresholds = layer.thresholds.copy()
        for samples in people:
            scores = samples.after(self.family, layer).scores
            for view in layer.views:
                if len(passing := scores[view, samples.alive[view]]):
                    least = np.quantile(passing, 1 - self.detection_rate, method="lower")
                    thresholds[view] = np.clip(least, -MOST_CARRIED, thresholds[view])
        return layer._replace(thresholds=thresholds)

    def _spread(self, function: Callable[[Array], Array], rows: Array) -> Array:
        jobs = np.array_split(rows, max(len(rows) // _FEATURES_A_JOB, 1))
        return np.concatenate(list(self.threads.map(function, jobs)))
