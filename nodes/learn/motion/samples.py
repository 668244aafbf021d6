"""Runs the real tracker on simulated detections, and records what its networks are asked."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import visiongraph
from visiongraph import Detections, Tracks, geometry
from visiongraph.toolkit import Array

from ...associate.learned import Learned
from ...maths.adaptive import bank
from ...maths.adaptive.features import track_features
from ...track.adaptive.correct import AdaptiveCorrect
from . import worlds
from .detector import IDENTITY, Sample, detected
from .worlds import World, spread

# For each kind: its share of the samples, and the least and most error of its detector.
_KINDS = (
    (worlds.walkers, 0.48, 0.025, 0.11),
    (worlds.runners, 0.13, 0.012, 0.07),
    (worlds.cars, 0.13, 0.01, 0.06),
    (worlds.heads, 0.06, 0.02, 0.09),
    (None, 0.26, 0.012, 0.06),
)
_RATES = 30, 30, 30, 25, 25, 25, 20, 15, 10, 7
_FRAMES = 340
_SURE_LOGIT = 9.0
_VOTES, _SURE_CLUTTER, _NEAR = 15, 0.6, 0.3


class Pairs(NamedTuple):
    """One frame's pairs. `rows` are places in `tracks`, and `columns` in the detections."""

    tracks: Array
    rows: Array
    columns: Array
    features: Array
    is_right: Array


class Boxes(NamedTuple):
    tracks: Array
    features: Array
    errors: Array
    """Each expert's state less the true one, in true box sizes; NaN if there is no object."""


def _from_labels(rng: np.random.Generator, labels: Sequence[World]) -> World:
    """Return a stretch of labels, perhaps thinned, reversed and mirrored."""
    lengths = np.array([len(world.boxes) for world in labels])
    boxes, fps, size = labels[rng.choice(len(labels), p=lengths / lengths.sum())]
    step = rng.choice([1, 1, 1, 2, 3])
    start = rng.integers(max(len(boxes) - step * _FRAMES, 0) + 1)
    # A stretch begins on a frame with boxes, or a long gap could leave it empty.
    start += (~np.isnan(boxes[start:]).all(axis=(1, 2))).argmax()
    boxes = boxes[start::step][:_FRAMES][:: rng.choice([1, -1])]
    boxes = boxes[:, ~np.isnan(boxes).all(axis=(0, 2))]
    if rng.random() < 0.5:
        boxes = boxes[..., [2, 1, 0, 3]] * [-1, 1, -1, 1] + [size[0], 0, size[0], 0]
    return World(boxes, fps / step * rng.uniform(0.8, 1.3), size)


def _drawn(rng: np.random.Generator, labels: Sequence[World]) -> tuple[World, Sample]:
    kinds = [kind for kind in _KINDS if kind[0] or labels]
    shares = np.array([kind[1] for kind in kinds])
    make, _, least, most = kinds[rng.choice(len(kinds), p=shares / shares.sum())]
    fps = float(rng.choice(_RATES))
    fps = 10 if make is worlds.cars and rng.random() < 0.4 else fps
    # In a time-lapse, things move far faster than the frame rate lets one think.
    is_lapse = make is worlds.walkers and rng.random() < 0.15
    rate = float(spread(rng, 0.8, 6)) if is_lapse else fps
    world = make(rng, _FRAMES // (1 + 2 * is_lapse), rate) if make else _from_labels(rng, labels)
    world = world._replace(fps=fps) if is_lapse else worlds.filmed(rng, world)
    sample = detected(rng, world, float(spread(rng, least, most)))
    if not is_lapse and rng.random() < 0.25 and (pace := round(world.fps / rng.uniform(4, 10))) > 1:
        for index in np.flatnonzero(np.arange(len(world.boxes)) % pace):
            sample.detections[index] = Detections.skipped()
    return world, sample


class Rollouts:
    """The matches are the true ones, or else those of the model so far, mistakes and all."""

    def __init__(self, model: Path, labels: Sequence[World], rng: np.random.Generator) -> None:
        self.pairs: list[Pairs] = []
        self.boxes: list[Boxes] = []
        self._labels, self._rng, rollouts = labels, rng, self

        class Matcher(Learned):
            def logits(self, tracks: Tracks, detections: Detections, *pairs: Array) -> Array:
                taught = rollouts.note_pairs(tracks, detections, *pairs)
                return super().logits(tracks, detections, *pairs) if taught is None else taught

        class Blend(AdaptiveCorrect):
            def estimate(
                self, tracks: Tracks, rows: Array, banks: Array, features: Array
            ) -> tuple[Array, Array]:
                rollouts.note_boxes(tracks[rows], banks, features)
                return super().estimate(tracks, rows, banks, features)

        nodes: dict[str, dict[str, Any]] = {
            name: {"type": kind, "params": {"motion_model": model}}
            for name, kind in (("matcher/learned", Matcher), ("motion/blend", Blend))
        }
        # The network is to manage alone, without the other costs and the second pass.
        nodes["matcher/learned"]["inputs"] = {"costs": None}
        nodes["matcher/learned"]["params"] |= {"weak": 0, "bonus": 0.1}
        nodes["matcher/sure"] = {"params": {"status": []}}
        variant = {"version": 3, "extends": "track-detections", "nodes": nodes}
        # A third of the trackers get a neural detector's own probabilities.
        self._graphs = [
            visiongraph.load(variant, settings)
            for settings in ({}, {}, {"features": None, "min_score": 0.6})
        ]

    def run(self, *, is_taught: bool) -> None:
        """Add the samples of one new sequence."""
        with np.errstate(invalid="ignore"):
            world, self._sample = _drawn(self._rng, self._labels)
        self._is_taught, self._index = is_taught, 0
        self._votes: dict[int, deque[int]] = defaultdict(lambda: deque(maxlen=_VOTES))
        graph = self._graphs[self._rng.integers(len(self._graphs))]
        size = world.size if self._rng.random() < 0.8 else None
        for _ in graph.run(self._sample.detections, fps=world.fps, size=size, workers=1):
            pass

    def _identities(self, tracks: Tracks) -> Array:
        """Return the object that most of each track's recent detections were of."""
        votes = (
            self._votes[key] or [last]
            for key, last in zip(tracks.ids, tracks[IDENTITY], strict=True)
        )
        return np.array([Counter(reversed(cast)).most_common(1)[0][0] for cast in votes])

    def note_pairs(
        self,
        tracks: Tracks,
        detections: Detections,
        of_tracks: Array,
        rows: Array,
        columns: Array,
        of_pairs: Array,
    ) -> Array | None:
        identities = detections[IDENTITY][columns]
        is_same = self._identities(tracks)[rows] == identities
        is_same &= (identities >= 0) | (detections.scores[columns] > _SURE_CLUTTER)
        # Of two tracks on one object the older goes on, unless it has strayed from the object.
        is_near = geometry.iou(tracks.boxes, detections.boxes)[rows, columns] > _NEAR
        same = np.flatnonzero(is_same)
        same = same[np.lexsort((-tracks["hits"][rows[same]], ~is_near[same]))]
        is_right = np.zeros(len(rows), bool)
        is_right[same[np.unique(columns[same], return_index=True)[1]]] = True
        if (kept := is_right | is_near | ~is_same).any():
            pairs = rows[kept], columns[kept], of_pairs[kept].astype(np.float16), is_right[kept]
            self.pairs.append(Pairs(of_tracks.astype(np.float16), *pairs))
        logits = np.where(is_right, _SURE_LOGIT, -_SURE_LOGIT).astype(np.float32)
        return logits[:, None] if self._is_taught else None

    def note_boxes(self, tracks: Tracks, banks: Array, features: Array) -> None:
        index, self._index = self._index, self._index + 1
        if not len(tracks):
            return
        identities, seen = self._identities(tracks), np.flatnonzero(tracks.seen)
        if len(seen):
            identities[seen] = self._sample.detections[index][IDENTITY][tracks.detection[seen]]
        for key, identity in zip(tracks.ids[seen].tolist(), identities[seen].tolist(), strict=True):
            self._votes[key].append(identity)
        rows = np.flatnonzero(self._rng.random(len(tracks)) < 0.3)
        truth = geometry.to_cxcywh(self._sample.truth[index, identities[rows].clip(0)])
        truth[identities[rows] < 0] = np.nan
        states, sizes = banks[rows, : bank.EXPERTS, :4], truth[:, None, 2:]
        errors = (states[..., :2] - truth[:, None, :2]) / sizes, states[..., 2:] - np.log(sizes)
        stacked = np.concatenate(errors, axis=2).astype(np.float32)
        self.boxes.append(Boxes(track_features(banks[rows]), features[rows], stacked))
