"""The transition of the joint particle filter (Bhandarkar and Luo 2009, 5.2.2 and 7.2)."""

import math
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from visiongraph import (
    Columns,
    Detections,
    Flow,
    Frame,
    InputError,
    Matches,
    Needs,
    Node,
    Param,
    Status,
    Tracks,
    geometry,
)
from visiongraph.toolkit import Array

from ...figure.contours import HEIGHT, ROLL, SEGMENTS, STRETCH, TEMPLATE
from ...figure.qualities import NEEDS_DETECTIONS, NEEDS_MATCHES, NEEDS_UNSHARED
from ...maths.pictures.line_index import Segments, best_matches
from ...maths.resampling import REFERENCE_FPS
from ...models.face_contours import read_templates
from ..optional_detections import both_or_neither

JointTracks = Annotated[Tracks, Columns("instances", internal=True)]
"""Each track has an instance for every particle; index k across all rows is one particle."""

_NEEDS_FLOW = Needs("the flow for this transition", strict=True).when(transition="flow")
_NEEDS_SEGMENTS = Needs("line segments for this transition", strict=True).when(transition="kalman")

# Fig. 7: the points at which the flow is read, in heights from the face's middle.
_SAMPLED = np.array([(x, y) for x in (-0.2, 0, 0.2) for y in (-0.25, 0, 0.25)])
_MOST_ROLL = 0.8
# A box of other proportions is no face, and the templates are stretched to fit it.
_FACE_ASPECTS = 0.68, 1.05
# Seconds for which a face that the manager has lost is still moved and weighed.
_PATIENCE = 0.15
# The Kalman transition's deviations: of its prediction and of a segment, in heights; of an angle.
_PREDICTION, _SEGMENT, _ANGLE = 0.06, 0.08, 0.3


def _deform(instances: Array, shifts: Array) -> None:
    """By the zoom and turn that come nearest to the shifts at the sampled points."""
    places = _SAMPLED @ (1, 1j)
    change = 1 + shifts @ (1, 1j) @ places.conj() / (
        instances[..., HEIGHT] * (abs(places) ** 2).sum()
    )
    instances[..., ROLL] += np.angle(change)
    instances[..., HEIGHT] *= abs(change).clip(0.5, 2)


class JointPropose(Node):
    """Move every face of every particle: by the flow, or by a Kalman step on its outline.

    Position, roll, size and template then change at random. A new face joins every particle, around
    its box. Given `matches`, some of a face's instances start afresh on its detection. A face that
    stays lost waits where it is.
    """

    stateless = True

    count: int = Param(
        30,
        ge=1,
        le=100_000,
        doc="The number of particles. More particles are steadier, and slower.",
    )
    transition: Literal["flow", "kalman"] = Param(
        "flow",
        doc="The way in which a face is moved. `flow` needs the input `flow`, and `kalman` "
        "needs `segments`.",
    )
    motion: float = Param(
        0.02,
        ge=0,
        le=10,
        doc="The standard deviation of the centre's step in 1/25 s, in box heights. Raise it to "
        "search more widely.",
    )
    growth: float = Param(
        0.006,
        ge=0,
        le=1,
        doc="The standard deviation of the size's change in 1/25 s. Raise it to adapt sooner.",
    )
    turn: float = Param(
        1.5,
        ge=0,
        le=90,
        doc="The standard deviation of the roll's change in 1/25 s, in degrees. Raise it to "
        "follow a tilting head sooner.",
    )
    share: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The share of a face's instances that are put on a detection. Raise it to rely more "
        "on the detector.",
    )
    shrink_score: float = Param(
        -math.inf,
        doc="A detection that scores less than this may be a piece of a face, and never shrinks "
        "a track. Raise it to keep a half-hidden face whole.",
    )
    deform: bool = Param(False, doc="With true, the flow also turns and scales a face.")
    scatter: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The standard deviation of a new face's size, in box heights; that of its centre is "
        "half as much. Raise it to let a track that starts on a piece of a face find all of "
        "it.",
    )
    stretch: bool = Param(
        True,
        doc="With true, the outline is stretched to fill a box that does not have the "
        "proportions of a face.",
    )
    templates: Path | None = Param(
        None, doc="Outlines from `visiongraph train contours`, in place of the built-in ones."
    )

    def start(self) -> None:
        best_matches.load()
        self._templates = read_templates(self.templates)

    def process(
        self,
        tracks: Tracks,
        frame: Frame,
        rng: np.random.Generator,
        flow: Annotated[Flow | None, _NEEDS_FLOW] = None,
        segments: Annotated[Segments | None, _NEEDS_SEGMENTS] = None,
        detections: Annotated[Detections | None, NEEDS_DETECTIONS] = None,
        matches: Annotated[Matches | None, NEEDS_MATCHES, NEEDS_UNSHARED] = None,
    ) -> JointTracks:
        if (flow if self.transition == "flow" else segments) is None:
            port = "flow" if self.transition == "flow" else "segments"
            raise InputError(f"the transition '{self.transition}' needs the input `{port}`.")
        detections, matches = both_or_neither(detections, matches)
        taken = matches.by_track(len(tracks), len(detections))
        instances = tracks.column_like("instances", np.empty((0, self.count, 6))).copy()
        unseen = tracks.column_like("unseen_seconds", tracks.confidence)
        new = np.isnan(instances[:, 0, 0])
        waiting = (tracks.status == Status.LOST) & ~(unseen < _PATIENCE)
        instances[new] = self._drawn(tracks.boxes[new], frame, rng)
        if self.scatter:
            # Section 5.2.2: at random in the region.
            noise = self.scatter * rng.standard_normal((new.sum(), self.count, 3))
            instances[new, :, :2] += instances[new, :, HEIGHT, None] * noise[..., :2] / 2
            instances[new, :, HEIGHT] *= np.exp(noise[..., 2])
        if self.transition == "flow" and flow is not None:
            # Eq. 20 and 21.
            points = instances[..., None, :2] + instances[..., None, HEIGHT, None] * _SAMPLED
            read = flow.at(points, geometry.centres(tracks.boxes)[:, None, None])
            shifts = read.mean(axis=2)
            if self.deform:
                _deform(instances, read * ~waiting[:, None, None, None])
        elif segments is not None:
            speeds = np.nan_to_num(tracks.column_like("speed_guess", np.empty((0, 2))))
            shifts = self._kalman_shifts(instances, frame.dt * speeds, segments)
        instances[~waiting, :, :2] += shifts[~waiting]
        fresh = rng.random((len(matches), self.count, 1)) < np.where(
            waiting[matches.tracks, None, None], 1, self.share
        )
        drawn = self._drawn(detections.boxes[matches.detections], frame, rng)
        drawn[..., ROLL] = instances[matches.tracks, :, ROLL]
        whole = detections.scores[matches.detections] >= self.shrink_score
        least = instances[matches.tracks, :, HEIGHT] * ~(whole | waiting[matches.tracks])[:, None]
        drawn[..., HEIGHT] = np.maximum(drawn[..., HEIGHT], least)
        instances[matches.tracks] = np.where(fresh, drawn, instances[matches.tracks])
        moving = ~waiting | (taken >= 0)
        instances[moving] = self._scattered(instances[moving], frame.dt, rng)
        confidence = tracks.confidence.copy()
        confidence[matches.tracks] = detections.scores[matches.detections]
        return tracks.with_unchecked(
            instances=instances, confidence=confidence, seen=moving, detection=taken
        )

    def _drawn(self, boxes: Array, frame: Frame, rng: np.random.Generator) -> Array:
        """Upright on each box, with templates by their priors. They are scattered afterwards."""
        instances, states = (
            np.zeros((len(boxes), self.count, 6)),
            geometry.to_cxcywh(boxes)[:, None],
        )
        instances[..., :2], instances[..., HEIGHT] = states[..., :2], states[..., 3].clip(1)
        aspects = frame.pixel_aspect * states[..., 2].clip(1) / states[..., 3].clip(1)
        instances[..., STRETCH] = aspects / aspects.clip(*_FACE_ASPECTS) if self.stretch else 1
        instances[..., STRETCH] /= frame.pixel_aspect
        priors = self._templates.priors
        instances[..., TEMPLATE] = rng.choice(len(priors), instances.shape[:2], p=priors)
        return instances

    def _scattered(self, instances: Array, dt: float, rng: np.random.Generator) -> Array:
        """The noise of Eq. 20 to 24."""
        noise = rng.standard_normal((*instances.shape[:2], 4)) * np.sqrt(dt * REFERENCE_FPS)
        instances[..., :2] += self.motion * instances[..., HEIGHT, None] * noise[..., :2]
        rolls = instances[..., ROLL] + np.radians(self.turn) * noise[..., ROLL]
        instances[..., ROLL] = rolls.clip(-_MOST_ROLL, _MOST_ROLL)
        instances[..., HEIGHT] *= np.exp((self.growth * noise[..., HEIGHT]).clip(-1, 1))
        if self.count == 1:
            # With nothing to choose among, a change of template would only be jitter.
            return instances
        limits = self._templates.transitions.cumsum(axis=1)[instances[..., TEMPLATE].astype(int)]
        instances[..., TEMPLATE] = (rng.random((*limits.shape[:2], 1)) > limits[..., :-1]).sum(
            axis=2
        )
        return instances

    def _kalman_shifts(self, instances: Array, predicted: Array, segments: Segments) -> Array:
        """The shift at each face's last speed, corrected by the way to its segments' matches."""
        shifts = np.empty((*instances.shape[:2], 2))
        for n, own in enumerate(instances):
            wanted = self._templates.segments(own + np.pad(predicted[n], (0, 4)), segments.scale)
            deviation = max(_PREDICTION * own[:, HEIGHT].mean() * segments.scale[1], 1)
            found = best_matches(
                wanted.reshape(-1, 3), segments.lines, segments.starts, deviation, _ANGLE
            ).reshape(-1, SEGMENTS, 3)
            count = np.isfinite(found[..., :1]).sum(axis=1)
            gain = count * _PREDICTION**2 / (count * _PREDICTION**2 + _SEGMENT**2)
            shifts[n] = (
                predicted[n] + gain * found[..., 1:].sum(axis=1) / count.clip(1) / segments.scale
            )
        return shifts
