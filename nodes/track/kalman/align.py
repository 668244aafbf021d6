"""The camera's motion, told from the boxes alone."""

import math
from typing import Annotated

import numpy as np

from visiongraph import CameraMotion, Columns, Detections, Frame, Node, Param, Tracks
from visiongraph.toolkit import Array, kernel

from ...maths.box_state import AREA_ASPECT, ASPECT_HEIGHT, decode
from ...maths.common_motion import common_motion
from ...maths.scores import relative
from ...maths.view_steps import STILL, VIEW_STEP, Step, followed_by, step_column

# Until it is known better, the camera may surprise by this share of the picture a second.
_FIRST_UNREST = 0.05
_MOST_ZOOM = 0.5
# A camera that moves by this share of the picture in a second may well swing back.
_SWEEPING = 0.05


@kernel("float64[:, ::1]", "float64[:, ::1]", "const int64[::1]", *["const float64[::1]"] * 2)
def move(boxes: Array, means: Array, forms: Array, motion: Array, view: Array) -> Step:
    zoom = 1 + min(max(motion[2] / view[2], -_MOST_ZOOM), _MOST_ZOOM)
    for n in range(len(boxes)):
        mean, form = means[n], forms[n]
        for i in range(2):
            mean[i] = view[i] + zoom * (mean[i] - view[i]) + motion[i]
            mean[i + 4] *= zoom
        for at in (2, 6):
            mean[at] *= zoom**2 if form == AREA_ASPECT else 1 if form == ASPECT_HEIGHT else zoom
            mean[at + 1] *= 1 if form == AREA_ASPECT else zoom
        decode(mean, form, boxes[n])
    return zoom, (1 - zoom) * view[0] + motion[0], (1 - zoom) * view[1] + motion[1]


class Align(Node):
    """Shift and zoom all predicted tracks together, so that most of them fall on detections.

    That follows a camera which pans or shakes, without any picture, and takes hidden tracks along.
    It learns how restless the camera is, and does next to nothing for a still one. While the camera
    moves, by this or by the `camera` that the prediction had, `manage.hits` remembers a track that
    is swept out of the picture. The refiners allow for the motion too.

    It belongs after `track.kalman_predict`, and moves no other tracks.
    """

    error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The expected error of a detection's centre, in box heights. Raise it to move the "
        "tracks less.",
    )
    steady_seconds: float = Param(
        0.35,
        gt=0,
        doc="The time for which the camera keeps its speed. Raise it to expect smoother pans.",
    )
    memory_seconds: float = Param(
        2.0,
        gt=0,
        doc="The time over which the camera's restlessness is averaged. Raise it to adapt more "
        "slowly.",
    )

    def start(self) -> None:
        common_motion.load()
        move.load()
        self._hull = np.array([np.inf, np.inf, -np.inf, -np.inf])
        self._view: Array | None = None
        self.after_cut()

    def after_cut(self) -> None:
        self._speed, self._assumed, self._waited = np.zeros(3), np.zeros(3), 0.0
        self._unrest: Array | None = None
        self._way = 0.0
        """How far the camera has moved in about the last second."""

    def process(
        self,
        tracks: Tracks,
        detections: Detections,
        frame: Frame,
        camera: CameraMotion | None = None,
    ) -> Annotated[Tracks, Columns("swept", VIEW_STEP, internal=True)]:
        view = self._view_of(frame, detections)
        self._way *= math.exp(-frame.dt)
        if view is None or not len(tracks) or "kalman_form" not in tracks:
            return tracks.with_unchecked(
                swept=np.zeros(len(tracks), bool), **step_column(STILL, len(tracks))
            )
        step = STILL
        if camera is not None:
            middle = camera.matrix @ (*view[:2], 1)
            self._way += math.dist(middle, view[:2])
            zoom = math.hypot(*camera.matrix[:, 0])
            step = zoom, middle[0] - zoom * view[0], middle[1] - zoom * view[1]
        boxes, means, forms = (
            tracks.boxes.copy(),
            tracks["kalman_mean"].copy(),
            tracks["kalman_form"],
        )
        self._speed *= math.exp(-frame.dt / self.steady_seconds)
        coasting = self._speed * frame.dt
        step = followed_by(step, move(boxes, means, forms, coasting, view))
        self._assumed += coasting
        self._waited += frame.dt
        if detections.looked:
            if self._unrest is None:
                self._unrest = np.array([*[(_FIRST_UNREST * view[2]) ** 2] * 3, 1])
            unseen = tracks.column_like("unseen_seconds", coasting)
            surprise = common_motion(
                means,
                tracks["kalman_covariance"],
                boxes,
                (~(unseen > 0)).nonzero()[0],
                detections.boxes,
                relative(detections),
                view,
                self._assumed,
                self._unrest,
                self._waited,
                self.error,
                math.exp(-self._waited / self.memory_seconds),
            )
            step = followed_by(step, move(boxes, means, forms, surprise, view))
            motion = self._assumed + surprise
            self._speed, self._way = motion / self._waited, self._way + math.hypot(*motion[:2])
            self._assumed, self._waited = np.zeros(3), 0.0
        swept = np.full(len(boxes), self._way > _SWEEPING * view[2])
        return tracks.with_unchecked(
            boxes=boxes, kalman_mean=means, swept=swept, **step_column(step, len(boxes))
        )

    def _view_of(self, frame: Frame, detections: Detections) -> Array | None:
        """The picture's middle and height, or else those of all the boxes so far."""
        if frame.size is None and len(detections):
            hull, boxes = self._hull, detections.boxes
            hull[:2] = np.minimum(hull[:2], boxes[:, :2].min(axis=0))
            hull[2:] = np.maximum(hull[2:], boxes[:, 2:].max(axis=0))
            x1, y1, x2, y2 = hull.tolist()
            span = max(y2 - y1, (x2 - x1) / 2, 1e-6)
            self._view = np.array([(x1 + x2) / 2, (y1 + y2) / 2, span])
        elif frame.size and self._view is None:
            width, height = frame.size
            self._view = np.array([width / 2, height / 2, height - 2 * frame.bars[1]], float)
        return self._view
