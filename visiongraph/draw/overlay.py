"""Draws tracks and detections on a frame."""

import colorsys
from collections import deque
from collections.abc import Mapping
from typing import Any

import cv2
import numpy as np

from ..graph.model import VIDEO_OUTPUT
from ..messages import Detections, Frame, Image, Tracks
from ..messages.arrays import Array
from .captions import Captions, pose_of
from .overlay_shapes import draw_shapes

Colour = tuple[int, int, int]

TRAIL_SECONDS = 1.5
_MOST_TRAIL_POINTS = 120
_GOLDEN_RATIO = 0.618033988749895
_WHITE = 255, 255, 255
_FONT = cv2.FONT_HERSHEY_SIMPLEX


def colour_of(track_id: int) -> Colour:
    """A bright BGR colour. Neighbouring ids get hues that lie far apart."""
    red, green, blue = colorsys.hsv_to_rgb(track_id * _GOLDEN_RATIO % 1, 0.75, 1.0)
    return round(255 * blue), round(255 * green), round(255 * red)


def backdrop(image: Image, outputs: Mapping[str, Any]) -> Image:
    """The image to draw on: the output `video` if there is one, so that redactions stay hidden."""
    edited = outputs.get(VIDEO_OUTPUT, image)
    if edited is None:
        return Image(np.zeros_like(image.pixels), image.scale)
    return edited if isinstance(edited, Image) else image


class Overlay:
    """Draws a solid box for a seen track, a dashed box for a missed one, and detections in white.

    A detection with a `parent` has that track's colour. Inner boxes, masks, contours, keypoints
    and variances are drawn too. `label` is a template for the captions. A value of another type may
    draw itself, with a method `draw(canvas, image)`.
    """

    def __init__(self, weight: int | None = None, label: str | None = None) -> None:
        """`weight` is the line thickness in pixels. By default it grows with the picture."""
        self._weight, self.captions = weight, Captions(label)
        self._trails: dict[tuple[str, int], deque[tuple[float, int, int]]] = {}

    def draw(self, frame: Frame, image: Image, values: Mapping[str, Any]) -> Array:
        canvas = image.to("bgr").pixels.copy()
        weight = self._weight or max(1, round(min(image.size) / 320))
        self.follow(frame, image, values)
        has_tracks = any(isinstance(value, Tracks) for value in values.values())
        for name, table in values.items():
            if isinstance(table, Detections):
                self._draw_detections(canvas, table, image, weight, has_tracks=has_tracks)
            elif isinstance(table, Tracks):
                self._draw_trails(canvas, name, table, weight)
                _draw_tracks(canvas, table, image, weight, self.captions)
            elif callable(draw := getattr(table, "draw", None)):
                draw(canvas, image)
        return canvas

    def follow(self, frame: Frame, image: Image, values: Mapping[str, Any]) -> None:
        """Add a frame to the trails without drawing it."""
        self._forget_before(frame.time - TRAIL_SECONDS)
        for name, tracks in values.items():
            if isinstance(tracks, Tracks):
                boxes = pixel_boxes(image, tracks.boxes)
                for id, (x1, _, x2, y2) in zip(tracks.ids.tolist(), boxes, strict=True):
                    trail = self._trails.setdefault((name, id), deque(maxlen=_MOST_TRAIL_POINTS))
                    trail.append((frame.time, (x1 + x2) // 2, y2))

    def _draw_detections(
        self, canvas: Array, found: Detections, image: Image, weight: int, *, has_tracks: bool
    ) -> None:
        parents = found["parent"].tolist() if has_tracks and "parent" in found else [0] * len(found)
        colours = [colour_of(id) if isinstance(id, int) and id > 0 else _WHITE for id in parents]
        draw_shapes(canvas, found, image, colours, weight)
        # Beside tracks, the template is meant for those.
        has_captions = not has_tracks or self.captions.fit(found)
        for row, (x1, y1, x2, y2) in enumerate(pixel_boxes(image, found.boxes)):
            cv2.rectangle(canvas, (x1, y1), (x2, y2), colours[row], self._weight or 1)
            if has_captions and (caption := self.captions(found, row)):
                draw_text(canvas, caption, (x1, y1), colours[row], weight)

    def _draw_trails(self, canvas: Array, name: str, tracks: Tracks, weight: int) -> None:
        for track_id in tracks.ids.tolist():
            points = np.array([point[1:] for point in self._trails[name, track_id]], np.int32)
            cv2.polylines(canvas, [points], False, colour_of(track_id), weight, cv2.LINE_AA)

    def _forget_before(self, time: float) -> None:
        for key, trail in list(self._trails.items()):
            while trail and trail[0][0] < time:
                trail.popleft()
            if not trail:
                del self._trails[key]


def _draw_tracks(
    canvas: Array, tracks: Tracks, image: Image, weight: int, captions: Captions
) -> None:
    colours = [colour_of(id) for id in tracks.ids.tolist()]
    draw_shapes(canvas, tracks, image, colours, weight)
    solid = tracks.seen | tracks.column_like("unchecked", tracks.seen)
    for row, box in enumerate(pixel_boxes(image, tracks.boxes)):
        colour = colours[row]
        draw_box(canvas, box, colour, weight, solid=solid[row])
        for inner in tracks.inner_boxes.values():
            if np.isfinite(inner[row]).all():
                [part] = pixel_boxes(image, inner[row : row + 1])
                draw_box(canvas, part, colour, (weight + 1) // 2, solid=solid[row])
        if (pose := pose_of(tracks, row)) is not None:
            _draw_pose(canvas, box, pose, colour, weight)
        if caption := captions(tracks, row):
            draw_text(canvas, caption, (box[0], box[1]), colour, weight)


def _draw_pose(canvas: Array, box: list[int], pose: float, colour: Colour, weight: int) -> None:
    """Draw the head's yaw as a line from the centre of the face."""
    x, y = (box[0] + box[2]) // 2, (box[1] + box[3]) // 2
    tip = round(x + (box[2] - box[0]) * np.sin(np.radians(pose))), y
    cv2.line(canvas, (x, y), tip, colour, weight, cv2.LINE_AA)
    cv2.circle(canvas, tip, weight + 1, colour, cv2.FILLED, cv2.LINE_AA)


def pixel_boxes(image: Image, boxes: Array) -> list[list[int]]:
    # A runaway prediction must not overflow OpenCV's integers, or take for ever to dash.
    reach = 2 * max(image.size)
    corners = np.rint(image.from_input(boxes)).clip(-reach, reach)
    return list(corners.astype(int).tolist())


def draw_box(canvas: Array, box: list[int], colour: Colour, weight: int, *, solid: bool) -> None:
    x1, y1, x2, y2 = box
    if solid:
        cv2.rectangle(canvas, (x1, y1), (x2, y2), colour, weight)
        return
    dash = 3 * weight
    for x in range(x1, x2, 2 * dash):
        for y in (y1, y2):
            cv2.line(canvas, (x, y), (min(x + dash - 1, x2), y), colour, max(1, weight - 1))
    for y in range(y1, y2, 2 * dash):
        for x in (x1, x2):
            cv2.line(canvas, (x, y), (x, min(y + dash - 1, y2)), colour, max(1, weight - 1))


def draw_text(canvas: Array, text: str, at: tuple[int, int], colour: Colour, weight: int) -> None:
    """Draw black text on a colour, above and to the right of a point but inside the picture."""
    scale, stroke = 0.2 + 0.15 * weight, (weight + 1) // 2
    if text.isascii():
        ink, ((width, height), _) = None, cv2.getTextSize(text, _FONT, scale, stroke)
    else:
        from .lettering import lettering

        # Chinese letters need more pixels to be read than Latin ones.
        ink = lettering(text, max(round(30 * scale), 12))
        height, width = ink.shape
    left = max(min(at[0], canvas.shape[1] - width - 3), 0)
    bottom = max(min(at[1], len(canvas) - 1), height + 4)
    top, right = bottom - height - 4, left + width + 3
    cv2.rectangle(canvas, (left, top), (right, bottom), colour, cv2.FILLED)
    x, y = left + 2, bottom - 2
    if ink is None:
        cv2.putText(canvas, text, (x, y), _FONT, scale, (0, 0, 0), stroke, cv2.LINE_AA)
    else:
        paper = canvas[y - height : y, x : x + width].T
        paper[...] = paper * (1 - ink.T[: paper.shape[-2], : paper.shape[-1]] / 255)
