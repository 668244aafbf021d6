"""Any value, drawn on the frame that it belongs to."""

from collections.abc import Collection
from typing import Any

import cv2
import numpy as np

from ..media.pictures import fitted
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
from ..messages.conversion import converted
from .overlay import Overlay, colour_of, draw_text, pixel_boxes

_PARTICLES = "particles", "samples", "instances"
"""Columns of tracks x particles x state, where a state begins with x and y."""
_TINT, _WHITE, _LINK = (255, 200, 40), (255, 255, 255), (0, 220, 255)
_MOST_LABELS = 60
_CAMERA_ARROWS = 5


def drawn(
    value: Any,
    frame: Frame,
    image: Image,
    weight: int | None = None,
    columns: Collection[str] = _PARTICLES,
) -> Array:
    """Draw a value on a BGR image of the wanted size. `weight` is the line thickness.

    Particles are drawn only if their column is among `columns`.
    """
    if isinstance(value, Image):
        return fitted(value.to("bgr"), max(image.size)).pixels
    if isinstance(value, Mask | SoftMask):
        value = converted(value.alone(), value.view, image.view)
        shares = value.probabilities if isinstance(value, SoftMask) else value.uint8
        shares = cv2.resize(shares.astype(np.float32), image.size, interpolation=cv2.INTER_NEAREST)
        return np.asarray(0.35 * image.pixels + 0.65 * shares[..., None] * _TINT, np.uint8)
    if callable(picture := getattr(value, "picture", None)):
        layer = cv2.resize(picture().to("bgr").pixels, image.size)
        return cv2.addWeighted(image.pixels, 0.35, layer, 0.8, 0)
    canvas = Overlay(weight).draw(frame, image, {"": value})
    if isinstance(value, Detections):
        _draw_scores(canvas, value, image, weight or 2)
    elif isinstance(value, Tracks):
        _draw_particles(canvas, value, image, [name for name in _PARTICLES if name in columns])
    elif isinstance(value, CameraMotion):
        _draw_arrows(canvas, value, image)
    return canvas


def pairs_fit(value: Matches | Costs, tracks: Tracks, found: Detections) -> bool:
    return all(t < len(tracks) and d < len(found) for t, d, _ in pairs_in(value))


def pairs_drawn(
    value: Matches | Costs,
    tracks: Tracks,
    detections: Detections,
    frame: Frame,
    image: Image,
    weight: int | None = None,
) -> Array:
    """Draw a line from each track to its matched detection, or to each one within its gate."""
    canvas = Overlay(weight).draw(frame, image, {"detections": detections, "tracks": tracks})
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
    """Each pair's track row, detection row and cost. Matches have no cost."""
    if isinstance(value, Matches):
        rows = zip(value.tracks.tolist(), value.detections.tolist(), strict=True)
        return [(track, detection, None) for track, detection in rows]
    allowed = np.argwhere(np.isfinite(value.matrix)).tolist()
    return [(row, column, float(value.matrix[row, column])) for row, column in allowed]


def _draw_scores(canvas: Array, detections: Detections, image: Image, weight: int) -> None:
    # Larger letters leave room for fewer.
    best = detections[np.argsort(-detections.scores)[: _MOST_LABELS if weight <= 2 else 4]]
    for (x, y, _, _), score in zip(pixel_boxes(image, best.boxes), best.scores, strict=True):
        draw_text(canvas, f"{score:.2f}", (x, y), _WHITE, weight)


def _draw_particles(canvas: Array, tracks: Tracks, image: Image, names: list[str]) -> None:
    columns = [tracks[name] for name in names if name in tracks and tracks[name].ndim == 3]
    for column in columns:
        for id, states in zip(tracks.ids.tolist(), column, strict=True):
            points = states[np.isfinite(states[:, :2]).all(axis=1), :2] * image.scale
            for point in points.clip(-max(image.size), 2 * max(image.size)).astype(int).tolist():
                cv2.circle(canvas, point, 2, colour_of(id), cv2.FILLED, cv2.LINE_AA)


def _draw_arrows(canvas: Array, motion: CameraMotion, image: Image) -> None:
    """Draw the camera's motion as a grid of arrows, five times as long as the true shift."""
    shares = np.mgrid[0.1:1:0.2, 0.1:1:0.2].reshape(2, -1).T
    starts = shares * image.size
    points = starts / image.scale
    shifts = (points @ motion.matrix[:, :2].T + motion.matrix[:, 2] - points) * image.scale
    ends = (starts + _CAMERA_ARROWS * shifts).clip(-max(image.size), 2 * max(image.size))
    for start, end in zip(starts.astype(int).tolist(), ends.astype(int).tolist(), strict=True):
        cv2.arrowedLine(canvas, start, end, _LINK, 2, cv2.LINE_AA)
