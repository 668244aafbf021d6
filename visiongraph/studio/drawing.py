"""Any value, drawn on the frame that it belongs to."""

from typing import Any

import cv2
import numpy as np

from ..io.overlay import Overlay, colour_of, draw_text, pixel_boxes
from ..io.pictures import fitted
from ..messages import (
    CameraMotion,
    Costs,
    Detections,
    Frame,
    Image,
    Mask,
    Matches,
    SoftMask,
    Tracks,
    geometry,
)
from ..messages.arrays import Array

SIDE = 960
_PARTICLES = "particles", "samples", "instances"
"""Columns of tracks x particles x state, where a state begins with x and y."""
_TINT, _WHITE, _LINK = (255, 200, 40), (255, 255, 255), (0, 220, 255)
_MOST_LABELS = 60
_CAMERA_ARROWS = 5


def drawn(value: Any, frame: Frame, image: Image) -> Array:
    if isinstance(value, Image):
        return fitted(value.to("bgr"), SIDE).pixels
    if isinstance(value, Mask | SoftMask):
        shares = value.probabilities if isinstance(value, SoftMask) else value.uint8
        shares = cv2.resize(shares.astype(np.float32), image.size, interpolation=cv2.INTER_NEAREST)
        return np.asarray(0.35 * image.pixels + 0.65 * shares[..., None] * _TINT, np.uint8)
    if callable(picture := getattr(value, "picture", None)):
        layer = cv2.resize(picture().to("bgr").pixels, image.size)
        return cv2.addWeighted(image.pixels, 0.35, layer, 0.8, 0)
    canvas = Overlay().draw(frame, image, {"": value})
    if isinstance(value, Detections):
        _scores(canvas, value, image)
    elif isinstance(value, Tracks):
        _particles(canvas, value, image)
    elif isinstance(value, CameraMotion):
        _arrows(canvas, value, image)
    return canvas


def pairs_drawn(
    value: Matches | Costs, tracks: Tracks, detections: Detections, frame: Frame, image: Image
) -> Array:
    """A line from each track to the detection that it takes, or to those that it may take."""
    canvas = Overlay().draw(frame, image, {"detections": detections, "tracks": tracks})
    starts, ends = (
        geometry.centres(np.reshape(pixel_boxes(image, table.boxes), (-1, 4))).astype(int).tolist()
        for table in (tracks, detections)
    )
    for row, column, cost in pairs_in(value):
        cv2.line(canvas, starts[row], ends[column], _LINK, 2, cv2.LINE_AA)
        cv2.circle(canvas, starts[row], 7, colour_of(int(tracks.ids[row])), 2, cv2.LINE_AA)
        cv2.circle(canvas, ends[column], 4, _WHITE, cv2.FILLED, cv2.LINE_AA)
        if cost is not None and len(tracks) <= _MOST_LABELS:
            x, y = np.add(starts[row], ends[column]).tolist()
            draw_text(canvas, f"{cost:.2f}", (x // 2 + 8, y // 2), _LINK, 2)
    return canvas


def pairs_in(value: Matches | Costs) -> list[tuple[int, int, float | None]]:
    """The row of the track, that of the detection, and the cost."""
    if isinstance(value, Matches):
        rows = zip(value.tracks.tolist(), value.detections.tolist(), strict=True)
        return [(track, detection, None) for track, detection in rows]
    allowed = np.argwhere(np.isfinite(value.matrix)).tolist()
    return [(row, column, float(value.matrix[row, column])) for row, column in allowed]


def _scores(canvas: Array, detections: Detections, image: Image) -> None:
    best = detections[np.argsort(-detections.scores)[:_MOST_LABELS]]
    for (x, y, _, _), score in zip(pixel_boxes(image, best.boxes), best.scores, strict=True):
        draw_text(canvas, f"{score:.2f}", (x, y), _WHITE, 2)


def _particles(canvas: Array, tracks: Tracks, image: Image) -> None:
    for column in (tracks[name] for name in _PARTICLES if name in tracks):
        for id, states in zip(
            tracks.ids.tolist(), column if column.ndim == 3 else (), strict=False
        ):
            points = states[np.isfinite(states[:, :2]).all(axis=1), :2] * image.scale
            for point in points.clip(-SIDE, 2 * SIDE).astype(int).tolist():
                cv2.circle(canvas, point, 2, colour_of(id), cv2.FILLED, cv2.LINE_AA)


def _arrows(canvas: Array, motion: CameraMotion, image: Image) -> None:
    """Five times as long as the motion."""
    shares = np.mgrid[0.1:1:0.2, 0.1:1:0.2].reshape(2, -1).T
    starts = shares * image.size
    points = starts / image.scale
    shifts = (points @ motion.matrix[:, :2].T + motion.matrix[:, 2] - points) * image.scale
    ends = (starts + _CAMERA_ARROWS * shifts).clip(-SIDE, 2 * SIDE)
    for start, end in zip(starts.astype(int).tolist(), ends.astype(int).tolist(), strict=True):
        cv2.arrowedLine(canvas, start, end, _LINK, 2, cv2.LINE_AA)
