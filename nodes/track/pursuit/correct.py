"""The three modes of the Kalman filter of Girondel et al. 2004, 3.2 and 3.3."""

from typing import Annotated, Literal

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, kernel

from ...figure.pursuit_state import ENTRIES, FACE, PERSON, SPEED, PursuedTracks
from ...figure.qualities import CORRECTED
from ...maths import kalman

_OUTWARDS = np.array([-1, -1, 1, 1])
_LEAST_SIDE = 1.0
_MOST_DOUBT = 30
_EDGE = 0.003


@kernel("float64[:, ::1]", "float64[:, :, ::1]", "const float64[:, ::1]", "const float64[:, ::1]")
def correct_states(means: Array, covariances: Array, measured: Array, variances: Array) -> None:
    """Eq. 1 to 3. An infinite variance leaves its measurement out."""
    for n in range(len(means)):
        kalman.correct(means[n], covariances[n], measured[n], variances[n])


def own_sides(boxes: Array, group: Array, tie: float, reach: float) -> Array:
    """Members x 4: which sides of the group's box each member's predicted box accounts for.

    A side goes to whoever is furthest out there, and to anyone within `tie` heights of them,
    unless it lies more than `reach` heights from their own.
    """
    heights, out = geometry.sizes(boxes)[:, 1:], boxes * _OUTWARDS
    return np.asarray(
        (out.max(axis=0) - out <= tie * heights) & (abs(boxes - group) <= reach * heights)
    )


def kept_inside(boxes: Array, groups: Array) -> Array:
    """The least shift along x and y that puts each box inside its group's, or centres it there."""
    low, high = groups[:, :2] - boxes[:, :2], groups[:, 2:] - boxes[:, 2:]
    return np.asarray(np.where(low <= high, np.clip(0, low, high), (low + high) / 2))


class PursuitCorrect(Node):
    """Correct each person's box, face and speed with whichever of them could be measured.

    The column `mode` says which: `individual` for a person alone in a detection; `partial` for a
    member of a group, who gets the face and those of the group's sides that are theirs;
    `predictive`, with none, while their box overlaps another's face, or without a detection.
    """

    stateless = True

    side_error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The expected error of a side of a person's box, in box heights. Raise it to smooth "
        "more.",
    )
    face_error: float = Param(
        0.03,
        gt=0,
        le=1000,
        doc="The expected error of a side of the face's box, in the person's heights. Raise it "
        "to smooth more.",
    )
    speed_error: float = Param(
        0.015,
        gt=0,
        le=1000,
        doc="The expected error of the face's shift in one frame, in the person's heights. "
        "Raise it to smooth more.",
    )
    tie: float = Param(
        0.03,
        ge=0,
        doc="Members of a group share a side of its box if their own sides are this close, in "
        "box heights.",
    )
    reach: float = Param(
        0.3,
        gt=0,
        doc="A member takes a side of the group's box only if its own side is this close to it, "
        "in box heights.",
    )
    size_tolerance: float = Param(
        0.05,
        gt=0,
        doc="A side counts half if it would change the box's size by this many heights. Raise "
        "it to believe a cut or swollen detection sooner.",
    )
    missing: Literal["skip", "predict"] = Param(
        "skip",
        doc="What is done about a missing measurement: it is left out, or its prediction is put "
        "in its place.",
    )
    confine: bool = Param(True, doc="With true, the members of a group are kept inside its box.")
    face_seconds: float = Param(
        0.5, ge=0, doc="How long a person who is alone keeps a face that is not found."
    )

    def start(self) -> None:
        correct_states.load()

    def process(
        self, tracks: PursuedTracks, detections: Detections, matches: Matches, frame: Frame
    ) -> Annotated[
        Tracks,
        Columns("mode", "face_box"),
        Columns("hidden_seconds", "face_age", internal=True),
        CORRECTED,
    ]:
        taken = matches.by_track(len(tracks), len(detections))
        means, covariances = tracks["pursuit_mean"].copy(), tracks["pursuit_covariance"].copy()
        face_age = tracks.column_like("face_age", tracks.confidence)
        measured = np.full((len(tracks), ENTRIES), np.nan)
        measured[matches.tracks, PERSON] = detections.boxes[matches.detections]
        blobs = measured[:, PERSON].copy()
        measured[:, FACE] = tracks.column_like("face_patch", tracks.boxes)
        measured[:, SPEED] = tracks.column_like("face_speed", means[:, SPEED])

        merged, blind, shows = self._groups(tracks, taken, measured, ~np.isnan(face_age))
        measured[blind] = np.nan
        found = ~np.isnan(measured[:, FACE.start])
        _restart(means, covariances, found & np.isnan(face_age), FACE, measured)
        cut = _on_the_edge(measured[:, PERSON], frame)
        doubted = ~merged & ~cut.any(axis=1) & (tracks.status != Status.TENTATIVE)
        variances = self._variances(means, measured, frame, doubted)
        # The picture's edge says nothing about the speed.
        variances[:, PERSON][cut] = np.inf
        if self.missing == "skip":
            variances[np.isnan(measured)] = np.inf
        variances[blind] = np.inf
        correct_states(means, covariances, np.where(np.isnan(measured), means, measured), variances)
        means[:, PERSON][cut] = blobs[cut]
        if self.confine:
            means[merged, :8] += np.tile(kept_inside(means[merged, PERSON], blobs[merged]), 4)
        for box in (means[:, PERSON], means[:, FACE]):
            box[:, 2:] = np.maximum(box[:, 2:], box[:, :2] + _LEAST_SIDE)

        face_age = np.where(found, 0, face_age + frame.dt * ~merged)
        face_age[face_age > self.face_seconds] = np.nan
        hidden = np.nan_to_num(tracks.column_like("hidden_seconds", tracks.confidence))
        confidence = tracks.confidence.copy()
        confidence[matches.tracks] = detections.scores[matches.detections]
        return tracks.with_unchecked(
            boxes=means[:, PERSON].copy(),
            confidence=confidence,
            seen=~blind,
            detection=taken,
            mode=np.where(blind, "predictive", np.where(merged, "partial", "individual")),
            face_box=np.where(np.isnan(face_age)[:, None], np.nan, means[:, FACE]),
            face_patch=measured[:, FACE].copy(),
            face_age=face_age,
            hidden_seconds=np.where(shows, 0, hidden + frame.dt),
            pursuit_mean=means,
            pursuit_covariance=covariances,
        )

    def _groups(
        self, tracks: Tracks, taken: Array, measured: Array, has_face: Array
    ) -> tuple[Array, Array, Array]:
        """Who is in a group, who gets no measurement, and who takes up room of their own in theirs.

        It strikes from `measured` the sides that are another member's.
        """
        together = (taken[:, None] == taken) & (taken >= 0) & ~np.eye(len(taken), dtype=bool)
        merged, shows = together.any(axis=1), taken >= 0
        if not merged.any():
            return merged, taken < 0, shows
        for group in np.unique(taken[merged]):
            rows = np.flatnonzero(taken == group)
            own = own_sides(tracks.boxes[rows], measured[rows[0], PERSON], self.tie, self.reach)
            measured[rows, PERSON] = np.where(own, measured[rows, PERSON], np.nan)
        boxes, faces = tracks.boxes, tracks["pursuit_mean"][:, FACE]
        covered = geometry.intersections(boxes, boxes) > 0.7 * geometry.areas(boxes)[:, None]
        shows &= ~(together & covered).any(axis=1)
        other_face = together & has_face & (geometry.intersections(boxes, faces) > 0)
        # Where two faces may be confused, both tracks stay clear of them.
        return merged, (taken < 0) | (other_face | other_face.T).any(axis=1), shows

    def _variances(self, means: Array, measured: Array, frame: Frame, doubted: Array) -> Array:
        """The diagonal of R."""
        heights = geometry.sizes(means[:, PERSON])[:, 1:]
        errors = [self.side_error, self.face_error, self.speed_error / frame.dt]
        variances = (np.repeat(errors, [4, 4, 2]) * heights) ** 2
        # Of two opposite sides that disagree, the one that jumped further is likelier wrong.
        misses = np.nan_to_num(measured[:, PERSON] - means[:, PERSON]) / heights
        opposite = np.roll(misses, 2, axis=1)
        jumps = np.where(abs(misses) > abs(opposite), misses - opposite, 0)
        variances[:, PERSON] *= (1 + (jumps / self.size_tolerance) ** 2 * doubted[:, None]).clip(
            max=_MOST_DOUBT
        )
        return np.asarray(variances)


def _on_the_edge(boxes: Array, frame: Frame) -> Array:
    """Which of their sides are those of the picture."""
    if frame.size is None:
        return np.zeros(boxes.shape, bool)
    return np.asarray(abs(boxes / (*frame.size, *frame.size) - (0, 0, 1, 1)) < _EDGE)


def _restart(means: Array, covariances: Array, rows: Array, entries: slice, values: Array) -> None:
    """These entries start afresh: they take their values, and say nothing yet about the others."""
    for row in np.flatnonzero(rows):
        means[row, entries] = values[row, entries]
        covariances[row, entries, :] = covariances[row, :, entries] = 0
        covariances[row, entries, entries] = np.eye(4) * (means[row, 3] - means[row, 1]) ** 2
