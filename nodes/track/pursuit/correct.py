"""The three modes of the Kalman filter of Girondel et al. 2004, 3.2 and 3.3."""

from typing import Annotated, Literal

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, kernel

from ...declarations.qualities import CORRECTED
from ...maths import kalman
from ...maths.scores import match_columns
from ...people.pursuit_state import ENTRIES, FACE, PERSON, SPEED, PursuedTracks

_OUTWARDS = np.array([-1, -1, 1, 1])
_MIN_SIDE = 1.0
_MAX_INFLATION = 30
_EDGE = 0.003


@kernel("float64[:, ::1]", "float64[:, :, ::1]", "const float64[:, ::1]", "const float64[:, ::1]")
def correct_states(means: Array, covariances: Array, measured: Array, variances: Array) -> None:
    """Update the states in place (Eq. 1 to 3). An infinite variance leaves a measurement out."""
    for n in range(len(means)):
        kalman.correct(means[n], covariances[n], measured[n], variances[n])


def claimed_sides(boxes: Array, group: Array, tie: float, reach: float) -> Array:
    """Return which of the four sides of the group's box each member's predicted box accounts for.

    A side goes to whoever is furthest out there, and to anyone within `tie` heights of them, unless
    it lies more than `reach` heights from that member's side.
    """
    heights, out = geometry.sizes(boxes)[:, 1:], boxes * _OUTWARDS
    return np.asarray(
        (out.max(axis=0) - out <= tie * heights) & (abs(boxes - group) <= reach * heights)
    )


def kept_inside(boxes: Array, groups: Array) -> Array:
    """Return the least shift that puts each box inside its group's box, or centres it there."""
    low, high = groups[:, :2] - boxes[:, :2], groups[:, 2:] - boxes[:, 2:]
    return np.asarray(np.where(low <= high, np.clip(0, low, high), (low + high) / 2))


class PursuitCorrect(Node):
    """Update each person's Kalman filter with whichever of box, face and velocity were measured.

    The column `mode` says which. It is `individual` for a person alone in a detection. It is
    `partial` for a member of a group, who gets the face and those sides of the group's box that are
    theirs. It is `predictive`, with no measurement, without a detection or during an occlusion in
    which the person's box overlaps another's face.
    """

    stateless = True

    side_error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The measurement noise of a box's side, in box heights. Raise it to smooth more.",
    )
    face_error: float = Param(
        0.03,
        gt=0,
        le=1000,
        doc="The measurement noise of a face's side, in person heights. Raise it to smooth more.",
    )
    speed_error: float = Param(
        0.015,
        gt=0,
        le=1000,
        doc="The measurement noise of the face's velocity, in person heights a frame. Raise it to "
        "smooth more.",
    )
    tie: float = Param(
        0.03, ge=0, doc="Members of a group share a side if theirs are this close, in box heights."
    )
    reach: float = Param(
        0.3,
        gt=0,
        doc="A member takes a side of the group only within this many box heights of its own.",
    )
    size_tolerance: float = Param(
        0.05,
        gt=0,
        doc="A side counts half if it would change the box's size by this many heights. Raise "
        "it to believe a cut or swollen detection sooner.",
    )
    missing: Literal["skip", "predict"] = Param(
        "skip", doc="Whether a missing measurement is left out, or replaced by its prediction."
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
        matched = match_columns(tracks, detections, matches)
        means, covariances = tracks["pursuit_mean"].copy(), tracks["pursuit_covariance"].copy()
        face_age = tracks.column_like("face_age", tracks.confidence)
        measured = np.full((len(tracks), ENTRIES), np.nan)
        measured[matches.tracks, PERSON] = detections.boxes[matches.detections]
        blobs = measured[:, PERSON].copy()
        measured[:, FACE] = tracks.column_like("face_patch", tracks.boxes)
        measured[:, SPEED] = tracks.column_like("face_speed", means[:, SPEED])

        has_face = ~np.isnan(face_age)
        merged, unmeasured, visible = self._groups(tracks, matched["detection"], measured, has_face)
        measured[unmeasured] = np.nan
        found = ~np.isnan(measured[:, FACE.start])
        _restart_faces(means, covariances, found & ~has_face, measured)
        cut = _on_the_edge(measured[:, PERSON], frame)
        robust = ~merged & ~cut.any(axis=1) & (tracks.status != Status.TENTATIVE)
        variances = self._variances(means, measured, frame, robust)
        # The picture's edge says nothing about the velocity.
        variances[:, PERSON][cut] = np.inf
        if self.missing == "skip":
            variances[np.isnan(measured)] = np.inf
        variances[unmeasured] = np.inf
        correct_states(means, covariances, np.where(np.isnan(measured), means, measured), variances)
        means[:, PERSON][cut] = blobs[cut]
        if self.confine:
            means[merged, :8] += np.tile(kept_inside(means[merged, PERSON], blobs[merged]), 4)
        for box in (means[:, PERSON], means[:, FACE]):
            box[:, 2:] = np.maximum(box[:, 2:], box[:, :2] + _MIN_SIDE)

        face_age = np.where(found, 0, face_age + frame.dt * ~merged)
        face_age[face_age > self.face_seconds] = np.nan
        hidden = np.nan_to_num(tracks.column_like("hidden_seconds", tracks.confidence))
        return tracks.with_unchecked(
            boxes=means[:, PERSON].copy(),
            **matched | {"seen": ~unmeasured},
            mode=np.where(unmeasured, "predictive", np.where(merged, "partial", "individual")),
            face_box=np.where(np.isnan(face_age)[:, None], np.nan, means[:, FACE]),
            face_patch=measured[:, FACE].copy(),
            face_age=face_age,
            hidden_seconds=np.where(visible, 0, hidden + frame.dt),
            pursuit_mean=means,
            pursuit_covariance=covariances,
        )

    def _groups(
        self, tracks: Tracks, taken: Array, measured: Array, has_face: Array
    ) -> tuple[Array, Array, Array]:
        """Return who is in a group, who gets no measurement, and who is not mostly occluded.

        The sides that belong to another member are set to NaN in `measured`.
        """
        together = (taken[:, None] == taken) & (taken >= 0) & ~np.eye(len(taken), dtype=bool)
        merged, visible = together.any(axis=1), taken >= 0
        if not merged.any():
            return merged, taken < 0, visible
        for group in np.unique(taken[merged]):
            rows = np.flatnonzero(taken == group)
            claimed = claimed_sides(
                tracks.boxes[rows], measured[rows[0], PERSON], self.tie, self.reach
            )
            measured[rows, PERSON] = np.where(claimed, measured[rows, PERSON], np.nan)
        boxes, faces = tracks.boxes, tracks["pursuit_mean"][:, FACE]
        covered = geometry.intersections(boxes, boxes) > 0.7 * geometry.areas(boxes)[:, None]
        visible &= ~(together & covered).any(axis=1)
        other_face = together & has_face & (geometry.intersections(boxes, faces) > 0)
        # Where two faces may be confused, both tracks stay clear of them.
        return merged, (taken < 0) | (other_face | other_face.T).any(axis=1), visible

    def _variances(self, means: Array, measured: Array, frame: Frame, robust: Array) -> Array:
        """Return the diagonal of the measurement noise R. `robust` rows discount outlying sides."""
        heights = geometry.sizes(means[:, PERSON])[:, 1:]
        errors = [self.side_error, self.face_error, self.speed_error / frame.dt]
        variances = (np.repeat(errors, [4, 4, 2]) * heights) ** 2
        # Of two opposite sides that disagree, the one that jumped further is likelier wrong.
        residuals = np.nan_to_num(measured[:, PERSON] - means[:, PERSON]) / heights
        opposite = np.roll(residuals, 2, axis=1)
        jumps = np.where(abs(residuals) > abs(opposite), residuals - opposite, 0)
        inflation = 1 + (jumps / self.size_tolerance) ** 2 * robust[:, None]
        variances[:, PERSON] *= inflation.clip(max=_MAX_INFLATION)
        return np.asarray(variances)


def _on_the_edge(boxes: Array, frame: Frame) -> Array:
    """Return which sides of each box lie on the picture's edge."""
    if frame.size is None:
        return np.zeros(boxes.shape, bool)
    return np.asarray(abs(boxes / (*frame.size, *frame.size) - (0, 0, 1, 1)) < _EDGE)


def _restart_faces(means: Array, covariances: Array, rows: Array, measured: Array) -> None:
    """Set these rows' faces to their measurements, uncorrelated with the rest of the state."""
    for row in np.flatnonzero(rows):
        means[row, FACE] = measured[row, FACE]
        covariances[row, FACE, :] = covariances[row, :, FACE] = 0
        covariances[row, FACE, FACE] = np.eye(4) * (means[row, 3] - means[row, 1]) ** 2
