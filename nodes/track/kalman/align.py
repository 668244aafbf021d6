"""Camera motion compensation from the boxes alone."""

import math
from typing import Annotated

import numpy as np

from visiongraph import CameraMotion, Columns, Detections, Frame, Node, Param, Tracks
from visiongraph.toolkit import Array, kernel

from ...maths.box_state import decode, size_factors
from ...maths.common_motion import common_motion
from ...maths.scores import relative
from ...maths.view_steps import STILL, VIEW_STEP, Step, followed_by

# The camera's process noise until it is estimated, as a share of the picture a second.
_INITIAL_DEVIATION = 0.05
_MAX_ZOOM = 0.5
# A camera that moves by this share of the picture in a second may well swing back.
_PANNING = 0.05


@kernel("float64[:, ::1]", "float64[:, ::1]", "const int64[::1]", *["const float64[::1]"] * 2)
def move(boxes: Array, means: Array, forms: Array, motion: Array, view: Array) -> Step:
    """Apply a motion of `common_motion` to the Kalman states and their boxes, in place."""
    zoom = 1 + min(max(motion[2] / view[2], -_MAX_ZOOM), _MAX_ZOOM)
    for n in range(len(boxes)):
        mean, factors = means[n], size_factors(zoom, forms[n])
        for i in range(2):
            mean[i] = view[i] + zoom * (mean[i] - view[i]) + motion[i]
            mean[i + 4] *= zoom
            mean[i + 2] *= factors[i]
            mean[i + 6] *= factors[i]
        decode(mean, forms[n], boxes[n])
    return zoom, (1 - zoom) * view[0] + motion[0], (1 - zoom) * view[1] + motion[1]


def _columns(rows: int, step: Step, swept: bool) -> dict[str, Array]:
    return {VIEW_STEP: np.full((rows, 3), step), "swept": np.full(rows, swept)}


class Align(Node):
    """Compensate camera motion without a picture, by aligning predicted tracks with detections.

    It shifts and zooms all tracks together, occluded ones too, and so follows a camera that pans or
    shakes. It estimates the camera's process noise, and does next to nothing for a still camera.
    While the camera moves, by this estimate or by the `camera` of the prediction, `manage.hits`
    remembers a track that is swept out of the picture. The refiners allow for the motion too.

    Put this node after `track.kalman_predict`. It moves only tracks with that filter's state.
    """

    error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The measurement noise of a detection's centre, in box heights. Raise it to move the "
        "tracks less.",
    )
    steady_seconds: float = Param(
        0.35,
        gt=0,
        doc="The time for which the camera keeps its velocity. Raise it for smoother pans.",
    )
    memory_seconds: float = Param(
        2.0,
        gt=0,
        doc="The time over which the camera's process noise is estimated. Raise it to adapt more "
        "slowly.",
    )

    def start(self) -> None:
        common_motion.load()
        move.load()
        self._extent = np.array([np.inf, np.inf, -np.inf, -np.inf])
        self._view: Array | None = None
        self.after_cut()

    def after_cut(self) -> None:
        self._velocity, self._assumed, self._elapsed = np.zeros(3), np.zeros(3), 0.0
        self._variance_sums: Array | None = None
        self._travelled = 0.0
        """How far the camera has moved in about the last second."""

    def process(
        self,
        tracks: Tracks,
        detections: Detections,
        frame: Frame,
        camera: CameraMotion | None = None,
    ) -> Annotated[Tracks, Columns("swept", VIEW_STEP, internal=True)]:
        view = self._view_of(frame, detections)
        self._travelled *= math.exp(-frame.dt)
        if not len(tracks) and VIEW_STEP in tracks:
            return tracks
        if view is None or not len(tracks) or "kalman_form" not in tracks:
            return tracks.with_unchecked(**_columns(len(tracks), STILL, swept=False))
        step = STILL
        if camera is not None:
            middle = camera.matrix @ (*view[:2], 1)
            self._travelled += math.dist(middle, view[:2])
            zoom = math.hypot(*camera.matrix[:, 0])
            step = zoom, middle[0] - zoom * view[0], middle[1] - zoom * view[1]
        boxes, means = tracks.boxes.copy(), tracks["kalman_mean"].copy()
        forms = tracks["kalman_form"]
        self._velocity *= math.exp(-frame.dt / self.steady_seconds)
        coasting = self._velocity * frame.dt
        step = followed_by(step, move(boxes, means, forms, coasting, view))
        self._assumed += coasting
        self._elapsed += frame.dt
        if detections.looked:
            if self._variance_sums is None:
                self._variance_sums = np.array([*[(_INITIAL_DEVIATION * view[2]) ** 2] * 3, 1])
            unseen = tracks.column_like("unseen_seconds", coasting)
            innovation = common_motion(
                means,
                tracks["kalman_covariance"],
                boxes,
                (~(unseen > 0)).nonzero()[0],
                detections.boxes,
                relative(detections),
                view,
                self._assumed,
                self._variance_sums,
                self._elapsed,
                self.error,
                math.exp(-self._elapsed / self.memory_seconds),
            )
            step = followed_by(step, move(boxes, means, forms, innovation, view))
            motion = self._assumed + innovation
            self._velocity = motion / self._elapsed
            self._travelled += math.hypot(*motion[:2])
            self._assumed, self._elapsed = np.zeros(3), 0.0
        columns = _columns(len(tracks), step, swept=self._travelled > _PANNING * view[2])
        return tracks.with_unchecked(boxes=boxes, kalman_mean=means, **columns)

    def _view_of(self, frame: Frame, detections: Detections) -> Array | None:
        """Return the centre and height of the picture, or else of all the boxes so far."""
        if frame.size is None and len(detections):
            extent, boxes = self._extent, detections.boxes
            extent[:2] = np.minimum(extent[:2], boxes[:, :2].min(axis=0))
            extent[2:] = np.maximum(extent[2:], boxes[:, 2:].max(axis=0))
            x1, y1, x2, y2 = extent.tolist()
            span = max(y2 - y1, (x2 - x1) / 2, 1e-6)
            self._view = np.array([(x1 + x2) / 2, (y1 + y2) / 2, span])
        elif frame.size and self._view is None:
            width, height = frame.size
            self._view = np.array([width / 2, height / 2, height - 2 * frame.bars[1]], float)
        return self._view
