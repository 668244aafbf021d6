"""The transition of the joint particle filter (Bhandarkar and Luo 2009, 5.2.2 and 7.2)."""

import math
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from visiongraph import Flow, Frame, InputError, Needs, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ...maths.pictures.line_index import Segments, best_matches
from ...maths.resampling import REFERENCE_FPS
from ...maths.scores import match_columns
from ...models.face_contours import read_templates
from ...people.contours import HEIGHT, ROLL, STRETCH, TEMPLATE, JointTracks
from ...people.outline_match import outline_matches
from ..optional_detections import OptionalDetections, OptionalMatches, both_or_neither

_NEEDS_FLOW = Needs("the flow for this transition", strict=True).when(transition="flow")
_NEEDS_SEGMENTS = Needs("line segments for this transition", strict=True).when(transition="kalman")

# Fig. 7: the points at which the flow is read, in heights from the face's middle.
_SAMPLED = np.array([(x, y) for x in (-0.2, 0, 0.2) for y in (-0.25, 0, 0.25)])
_MAX_ROLL = 0.8
# A box of other proportions is no face, and the templates are stretched to fit it.
_FACE_ASPECTS = 0.68, 1.05
# Seconds for which a face that the manager has lost is still moved and weighed.
_PATIENCE = 0.15
# The Kalman transition's process and measurement noise in heights, and a segment's in radians.
_PREDICTION, _SEGMENT, _ANGLE = 0.06, 0.08, 0.3


def _deform(instances: Array, shifts: Array) -> None:
    """Scale and roll the instances in place, by a least-squares fit to the sampled shifts."""
    places = _SAMPLED @ (1, 1j)
    norms = instances[..., HEIGHT] * (abs(places) ** 2).sum()
    change = 1 + shifts @ (1, 1j) @ places.conj() / norms
    instances[..., ROLL] += np.angle(change)
    instances[..., HEIGHT] *= abs(change).clip(0.5, 2)


class JointPropose(Node):
    """Move the faces of a joint particle filter, by optical flow or a Kalman step on the outline.

    Process noise then changes position, roll, size and template. A new face joins every particle,
    around its box. With `matches`, some of a face's instances restart on its detection. A face that
    stays lost waits where it is.
    """

    stateless = True

    count: int = Param(
        30, ge=1, le=100_000, doc="The number of particles. More are steadier, and slower."
    )
    transition: Literal["flow", "kalman"] = Param(
        "flow",
        doc="The motion model. `flow` needs the input `flow`, and `kalman` needs `segments`.",
    )
    motion: float = Param(
        0.02,
        ge=0,
        le=10,
        doc="The process noise of the centre: its standard deviation in 1/25 s, in box heights. "
        "Raise it to search more widely.",
    )
    growth: float = Param(
        0.006,
        ge=0,
        le=1,
        doc="The process noise of the size: its standard deviation in 1/25 s. Raise it to adapt "
        "sooner.",
    )
    turn: float = Param(
        1.5,
        ge=0,
        le=90,
        doc="The process noise of the roll: its standard deviation in 1/25 s, in degrees. Raise "
        "it to follow a tilting head sooner.",
    )
    share: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The share of instances that restart on a detection. Raise it to trust the detector.",
    )
    shrink_score: float = Param(
        -math.inf,
        doc="A detection with a lower score may be a piece of a face, and never shrinks a track. "
        "Raise it to keep a face whole under partial occlusion.",
    )
    deform: bool = Param(False, doc="With true, the flow also turns and scales a face.")
    scatter: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The standard deviation of a new face's size, in box heights, and twice that of its "
        "centre. Raise it to let a track that starts on a piece of a face find all of it.",
    )
    stretch: bool = Param(
        True, doc="With true, the outline is stretched to fill a box whose aspect is not a face's."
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
        detections: OptionalDetections = None,
        matches: OptionalMatches = None,
    ) -> JointTracks:
        port, given = ("flow", flow) if self.transition == "flow" else ("segments", segments)
        if given is None:
            raise InputError(f"the transition '{self.transition}' needs the input `{port}`.")
        detections, matches = both_or_neither(detections, matches)
        matched = match_columns(tracks, detections, matches)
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
            velocities = np.nan_to_num(tracks.column_like("speed_guess", np.empty((0, 2))))
            shifts = self._kalman_shifts(instances, frame.dt * velocities, segments)
        instances[~waiting, :, :2] += shifts[~waiting]
        shares = np.where(waiting[matches.tracks, None, None], 1, self.share)
        fresh = rng.random((len(matches), self.count, 1)) < shares
        drawn = self._drawn(detections.boxes[matches.detections], frame, rng)
        drawn[..., ROLL] = instances[matches.tracks, :, ROLL]
        whole = detections.scores[matches.detections] >= self.shrink_score
        least = instances[matches.tracks, :, HEIGHT] * ~(whole | waiting[matches.tracks])[:, None]
        drawn[..., HEIGHT] = np.maximum(drawn[..., HEIGHT], least)
        instances[matches.tracks] = np.where(fresh, drawn, instances[matches.tracks])
        moving = ~waiting | matched["seen"]
        instances[moving] = self._diffused(instances[moving], frame.dt, rng)
        return tracks.with_unchecked(instances=instances, **matched | {"seen": moving})

    def _drawn(self, boxes: Array, frame: Frame, rng: np.random.Generator) -> Array:
        """Return upright instances on each box, with templates drawn from their priors."""
        instances = np.zeros((len(boxes), self.count, 6))
        states = geometry.to_cxcywh(boxes)[:, None]
        instances[..., :2], instances[..., HEIGHT] = states[..., :2], states[..., 3].clip(1)
        aspects = frame.pixel_aspect * states[..., 2].clip(1) / states[..., 3].clip(1)
        instances[..., STRETCH] = aspects / aspects.clip(*_FACE_ASPECTS) if self.stretch else 1
        instances[..., STRETCH] /= frame.pixel_aspect
        priors = self._templates.priors
        instances[..., TEMPLATE] = rng.choice(len(priors), instances.shape[:2], p=priors)
        return instances

    def _diffused(self, instances: Array, dt: float, rng: np.random.Generator) -> Array:
        """Add the process noise of Eq. 20 to 24."""
        noise = rng.standard_normal((*instances.shape[:2], 4)) * np.sqrt(dt * REFERENCE_FPS)
        instances[..., :2] += self.motion * instances[..., HEIGHT, None] * noise[..., :2]
        rolls = instances[..., ROLL] + np.radians(self.turn) * noise[..., ROLL]
        instances[..., ROLL] = rolls.clip(-_MAX_ROLL, _MAX_ROLL)
        instances[..., HEIGHT] *= np.exp((self.growth * noise[..., HEIGHT]).clip(-1, 1))
        if self.count == 1:
            # With nothing to choose among, a change of template would only be jitter.
            return instances
        limits = self._templates.transitions.cumsum(axis=1)[instances[..., TEMPLATE].astype(int)]
        draws = rng.random((*limits.shape[:2], 1))
        instances[..., TEMPLATE] = (draws > limits[..., :-1]).sum(axis=2)
        return instances

    def _kalman_shifts(self, instances: Array, predicted: Array, segments: Segments) -> Array:
        """Return the predicted shifts, corrected by the offsets to the outlines' best segments."""
        shifts = np.empty((*instances.shape[:2], 2))
        for n, face in enumerate(instances):
            moved = face + np.pad(predicted[n], (0, 4))
            found = outline_matches(moved, self._templates, segments, _PREDICTION, _ANGLE)
            count = np.isfinite(found[..., :1]).sum(axis=1)
            gain = count * _PREDICTION**2 / (count * _PREDICTION**2 + _SEGMENT**2)
            total = found[..., 1:].sum(axis=1)
            shifts[n] = predicted[n] + gain * total / count.clip(1) / segments.scale
        return shifts
