"""Condensation over position, scale and pose (Verma et al. 2003, 4.1)."""

from typing import Annotated, Literal

import numpy as np

from visiongraph import Columns, Frame, Node, Param, ProbabilityMap, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_PICTURE_MAP, PLACED, RENEWED
from ..maths.resampling import REFERENCE_FPS, normalised, resample
from ..people.pose import FRONTAL, poses
from .optional_detections import OptionalDetections, OptionalMatches, both_or_neither

_SCALE_STEP = 1.2
# A lost track stays where it is until its samples reach this probability.
_MIN_PROBABILITY = 0.2
_X, _Y, _HEIGHT, _POSE = range(4)
_STATE = Columns("samples", "sample_weights", "spread", internal=True)
_VARIANCES = "x_variance", "y_variance", "height_variance"


def first_likelihoods(views: Array, pose: Array) -> Array:
    """Return the probability of the view that each pose lies in (step 1)."""
    return np.where(abs(pose) <= 45, views[:, FRONTAL], views[:, FRONTAL + 1 :].max(axis=1))


def likelihoods(views: Array, pose: Array) -> Array:
    """Return the best view's probability, lowered by the error of the predicted pose (step 4)."""
    return np.asarray((1 - abs(pose - poses(views)) / 180) * views.max(axis=1))


def _boxes(samples: Array, aspects: Array | float) -> Array:
    heights = samples[:, _HEIGHT]
    return geometry.from_cxcywh(np.column_stack([samples[:, :2], aspects * heights, heights]))


class Condensation(Node):
    """Track over a probability map with the Condensation particle filter.

    Each track's samples are resampled, diffused by a random walk, and weighed by the map. The track
    moves to their weighted mean, and its confidence is their weighted mean probability. `pose` is
    the head's yaw in degrees, negative towards the picture's left. `x_variance`, `y_variance` and
    `height_variance` are the samples' weighted variances, in square pixels of the input. `spread`
    is the lesser of the first two divided by that of one step, so it grows past 1 while the map is
    flat. With `matches`, some of a track's samples restart on its detection.
    """

    stateless = True
    needs_every_frame = True

    count: int = Param(
        300,
        ge=1,
        le=100_000,
        doc="The number of samples (particles) for each track. More are steadier, and slower.",
    )
    motion: float = Param(
        0.1,
        gt=0,
        le=1000,
        doc="The process noise of the centre: its standard deviation in 1/25 s. Raise it to "
        "follow sudden moves.",
    )
    unit: Literal["box", "pixel"] = Param(
        "box", doc="The unit of `motion`: the box's own height, or a pixel of the input."
    )
    growth: float = Param(
        0.35,
        ge=0,
        le=10,
        doc="The process noise of the scale: its standard deviation in 1/25 s, in steps of 1.2. "
        "Raise it to adapt sooner.",
    )
    turn: float = Param(
        8.0,
        ge=0,
        le=180,
        doc="The process noise of the pose: its standard deviation in 1/25 s, in degrees. Raise "
        "it to follow quick turns.",
    )
    use_pose: bool = Param(True, doc="With false, a sample is weighed by its likeliest view alone.")
    floor: float = Param(
        1e-5,
        gt=0,
        le=1,
        doc="A small value that is added to every likelihood. Raise it to keep an occluded face "
        "from chasing faint responses.",
    )
    wait: bool = Param(
        True, doc="With true, a lost track searches around its last box, and does not wander."
    )
    share: float = Param(
        0.3,
        ge=0,
        le=1,
        doc="The share of samples that restart on a detection. Raise it to trust the detector.",
    )
    trust_detections: bool = Param(
        False,
        doc="With true, the confidence is never below a matched detection's score, or the map's "
        "value for the track's own box. A map that is made of boxes needs this.",
    )

    def process(
        self,
        tracks: Tracks,
        probabilities: Annotated[ProbabilityMap, NEEDS_PICTURE_MAP.when(trust_detections=False)],
        frame: Frame,
        rng: np.random.Generator,
        detections: OptionalDetections = None,
        matches: OptionalMatches = None,
    ) -> Annotated[Tracks, Columns("pose", *_VARIANCES), _STATE, RENEWED, PLACED]:
        detections, matches = both_or_neither(detections, matches)
        taken = matches.by_track(len(tracks), len(detections))
        samples = tracks.column_like("samples", np.empty((0, self.count, 4))).copy()
        weights = tracks.column_like("sample_weights", np.empty((0, self.count))).copy()
        states, found = geometry.to_cxcywh(tracks.boxes), geometry.to_cxcywh(detections.boxes)
        states[matches.tracks, 2] = states[matches.tracks, 3] * _aspects(found)[matches.detections]
        aspects, steps = _aspects(states), np.sqrt(frame.dt * REFERENCE_FPS)
        means, confidence, spread = np.empty((len(tracks), 4)), *np.empty((2, len(tracks)))
        variances = np.empty((len(tracks), len(_VARIANCES)))
        waiting = self.wait & (tracks.status == Status.LOST)
        for n, state in enumerate(states):
            step = steps * self.motion * (max(state[3], 1) if self.unit == "box" else 1)
            # Steps 2 and 3, or step 1 for those that start afresh.
            fresh = np.ones(self.count, bool)
            if not (np.isnan(weights[n, 0]) or waiting[n]):
                samples[n] = self._diffused(samples[n, resample(weights[n], rng)], step, steps, rng)
                fresh = rng.random(self.count) < self.share * (taken[n] >= 0)
            origin = found[taken[n]] if taken[n] >= 0 else state
            samples[n, fresh, :2] = rng.normal(origin[:2], step, (fresh.sum(), 2))
            samples[n, fresh, _HEIGHT] = origin[3]

            views = probabilities.at(_boxes(samples[n], aspects[n]))
            likelihood = self._likelihoods(samples[n], fresh, views)
            weights[n] = normalised(np.log(likelihood + self.floor))  # Eq. 1.
            means[n], confidence[n] = weights[n] @ samples[n], weights[n] @ views.max(axis=1)
            variances[n] = weights[n] @ (samples[n, :, :_POSE] - means[n, :_POSE]) ** 2
            spread[n] = variances[n, :_HEIGHT].min() / step**2
        stays = waiting & (taken < 0) & (confidence < _MIN_PROBABILITY)
        boxes = np.where(stays[:, None], tracks.boxes, _boxes(means, aspects))
        if self.trust_detections and len(tracks):
            scores = np.append(detections.scores, 0)[taken]
            confidence = np.max([confidence, scores, probabilities.at(boxes).max(axis=1)], axis=0)
        return tracks.with_unchecked(
            boxes=boxes,
            confidence=confidence,
            seen=confidence > self.floor,
            detection=taken,
            pose=means[:, _POSE].round(1),
            **dict(zip(_VARIANCES, variances.T.round(3), strict=True)),
            samples=samples,
            sample_weights=weights,
            spread=spread,
        )

    def _diffused(
        self, samples: Array, step: float, steps: float, rng: np.random.Generator
    ) -> Array:
        noise = rng.standard_normal(samples.shape)
        samples[:, :2] += step * noise[:, :2]
        # At a high frame rate, a smaller step would nearly always be rounded to none.
        jumps = np.rint(max(steps, 1) * self.growth * noise[:, _HEIGHT]).clip(-9, 9)
        samples[:, _HEIGHT] *= _SCALE_STEP ** (jumps * (rng.random(len(samples)) < steps**2))
        samples[:, _POSE] = (samples[:, _POSE] + steps * self.turn * noise[:, _POSE]).clip(-90, 90)
        return samples

    def _likelihoods(self, samples: Array, fresh: Array, views: Array) -> Array:
        """Return each sample's likelihood, and set the pose of those that have no predicted one."""
        seen = fresh | (not self.use_pose)
        samples[seen, _POSE] = poses(views[seen])
        if not self.use_pose:
            return np.asarray(views.max(axis=1))
        pose = samples[:, _POSE]
        return np.where(fresh, first_likelihoods(views, pose), likelihoods(views, pose))


def _aspects(states: Array) -> Array:
    return np.asarray(states[:, 2] / states[:, 3].clip(1e-9))
