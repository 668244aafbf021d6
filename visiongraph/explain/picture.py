"""Draws an explanation on its frame."""

from typing import TYPE_CHECKING

import cv2
import numpy as np

from ..draw.overlay import Colour, colour_of, draw_box, draw_text, pixel_boxes
from ..messages import Image
from ..messages.arrays import Array
from .stories import Box, Candidate, TrackStory

if TYPE_CHECKING:
    from .explanation import Explanation

_SIDE, _GREY, _LINE = 1100, 48, 20
_WHITE, _LABEL = (255, 255, 255), (255, 0, 255)
_LEGEND = "dashed: prediction   thick: winner   white: other detection   magenta: label"
# With so few tracks, the picture zooms in on them, and has room for every candidate's cost.
_FEW = 2


def picture_of(explanation: "Explanation", image: Image | None) -> Array:
    stories, is_close = explanation.tracks, 0 < len(explanation.tracks) <= _FEW
    boxes = [box for s in stories for box in (s.prediction or s.box, s.box)]
    boxes += [found.box for story in stories for found in story.candidates]
    boxes += [found.box for found in explanation.unused]
    canvas, corner, zoom = _backdrop(image, explanation.size, boxes, is_close=is_close)
    view = Image(canvas[:, :, 0])
    captions: list[tuple[str, int, int, Colour]] = []

    def draw(box: Box, colour: Colour, text: str, weight: int, *, is_dashed: bool = False) -> None:
        [placed] = pixel_boxes(view, (np.array([box]) - np.tile(corner, 2)) * zoom)
        draw_box(canvas, placed, colour, weight, solid=not is_dashed)
        x1, y1, x2, y2 = placed
        if x2 > 0 and y2 > 0 and x1 < view.size[0] and y1 < view.size[1]:
            captions.append((text, x1, y2 if colour == _LABEL else y1, colour))

    for label in explanation.labels:
        draw(label.box, _LABEL, f"label {label.id}", 2)
    named = {story.winner for story in stories}
    for story in stories:
        colour = colour_of(story.id)
        predicted = f"track {story.id}" + f", {story.status}" * (story.status != "confirmed")
        is_named = is_close or story.winner is None
        draw(story.prediction or story.box, colour, predicted * is_named, 3, is_dashed=True)
        for found in story.candidates:
            if found.detection == story.winner:
                draw(found.box, colour, _caption(story, found, is_close=is_close), 3)
            elif is_close:
                draw(found.box, _WHITE, _caption(story, found, is_close=True), 1)
                named.add(found.detection)
    for unused in explanation.unused:
        if unused.detection not in named:
            draw(unused.box, _WHITE, f"d{unused.detection}", 1)
    _write(canvas, captions)
    legend = np.full((_LINE + 4, canvas.shape[1], 3), 255, np.uint8)
    draw_text(legend, f"frame {explanation.frame}   {_LEGEND}", (0, _LINE), _WHITE, 2)
    return np.vstack([canvas, legend])


def _caption(story: TrackStory, found: Candidate, *, is_close: bool) -> str:
    price = "" if found.cost is None else f": {found.cost:.2f}"
    if not price and found.detection != story.winner:
        price = ": dropped" if found.dropped_by else ": forbidden" * bool(found.forbidden_by)
    return f"d{found.detection} for " * is_close + f"{story.id}{price}"


def _backdrop(
    image: Image | None, size: tuple[int, int] | None, boxes: list[Box], *, is_close: bool
) -> tuple[Array, Array, float]:
    """The enlarged part of the picture, its top left corner in the input, and the enlargement."""
    corners = np.reshape(boxes or [[0, 0, 640, 480]], (-1, 2))
    whole = np.divide(image.size, image.scale) if image else np.array(size or corners.max(0) * 1.05)
    whole = whole.clip(16, 1e5)
    shown, corner = whole, np.zeros(2)
    if is_close:
        low, high = corners.clip(0, whole).min(0), corners.clip(0, whole).max(0)
        shown = whole * np.clip(1.6 * ((high - low) / whole).max(), 0.2, 1)
        corner = ((low + high - shown) / 2).clip(0, whole - shown)
    zoom = _SIDE / shown.max()
    width, height = np.rint(shown * zoom).clip(1).astype(int).tolist()
    if image is None:
        return np.full((height, width, 3), _GREY, np.uint8), corner, zoom
    matrix = np.column_stack([np.diag(zoom / np.broadcast_to(image.scale, 2)), -corner * zoom])
    return cv2.warpAffine(image.to("bgr").pixels, matrix, (width, height)), corner, zoom


def _write(canvas: Array, captions: list[tuple[str, int, int, Colour]]) -> None:
    """Write the captions, each moved down until it covers none before it."""
    taken: list[tuple[int, int, int]] = []
    for text, x, top, colour in captions:
        width, y = 9 * len(text), max(top, _LINE)
        while any(abs(y - v) < _LINE and u < x + width and x < u + w for u, v, w in taken):
            y += _LINE
        if text:
            taken.append((x, y, width))
            draw_text(canvas, text, (x, y), colour, 2)
