"""Draws what each stage gave on one frame, small enough for its box in the overview."""

from collections.abc import Mapping
from typing import Any

import cv2
import numpy as np

from ...diagram import Picture
from ...draw.sheet import sheet
from ...draw.values import drawn, pairs_drawn, pairs_fit, pairs_in
from ...graph.writing import flow
from ...media.pictures import encoded, fitted
from ...messages import (
    Costs,
    Detections,
    Image,
    Mask,
    Matches,
    ProbabilityMap,
    SoftMask,
    Status,
    Tracks,
)
from ...messages.arrays import Array
from ...messages.crops import Crops
from ...messages.jsonl import jsonable
from ...node.registry import snake_case
from ...text import counted
from .values import StageOutput, StageValues

_SIDE, _WEIGHT, _GREY = 520, 3, 40
_MOST_ZOOM, _LEAST_ZOOM, _ROOM = 3, 1.4, 1.8
_WINDOW_COLOUR = (0, 220, 255)


def stage_pictures(values: StageValues) -> dict[str, Picture]:
    """Draw each stage. If the tracks are small, all but image stages show a close-up of them."""
    last = values.result.frame
    boxes = [
        table.boxes for table in values.result.values() if isinstance(table, Tracks | Detections)
    ]
    size = last.size or _extent(boxes)
    window = _window(np.vstack([np.empty((0, 4)), *boxes]), size)
    pictures = {}
    for title, output in values.outputs.items():
        grey = Image(np.full((*size[::-1], 3), _GREY, np.uint8))
        pixels = _pixels(output, output.image or grey, window)
        caption = _caption(output)
        if output.frame.index != last.index:
            caption += f", on frame {output.frame.index}"
        pictures[title] = Picture(encoded(pixels, ".jpg"), pixels.shape[1::-1], caption)
    return pictures


def _extent(boxes: list[Array]) -> tuple[int, int]:
    """Estimate the frame size for detections that come without footage."""
    right, bottom = np.vstack([[0, 0, 640, 360], *boxes])[:, 2:].max(axis=0).clip(max=8000)
    return int(1.1 * right), int(1.1 * bottom)


def _window(boxes: Array, size: tuple[int, int]) -> Array:
    """Return the part of the frame to show, in normalised coordinates, with the frame's shape."""
    shares = (boxes.reshape(-1, 2) / size).clip(0, 1)
    side = max(_ROOM * np.ptp(shares, axis=0).max(), 1 / _MOST_ZOOM) if len(boxes) else 1
    if side > 1 / _LEAST_ZOOM:
        return np.array([0.0, 0, 1, 1])
    corner = ((shares.min(axis=0) + shares.max(axis=0) - side) / 2).clip(0, 1 - side)
    return np.array([*corner, *corner + side])


def _pixels(output: StageOutput, image: Image, window: Array) -> Array:
    value, zoom = output.value, 1 / (window[2] - window[0])
    if isinstance(value, Image):
        pixels = fitted(value.to("bgr"), _SIDE).pixels.copy()
        if zoom > 1:
            left, top, right, bottom = _corners(window, pixels)
            cv2.rectangle(pixels, (left, top), (right, bottom), _WINDOW_COLOUR, 2)
        return pixels
    if isinstance(value, Crops):
        return sheet(value, output.ids, fitted(image, _SIDE).size, _WEIGHT)
    image = fitted(image.to("bgr"), round(zoom * _SIDE))
    tracks, found = output.tracks, output.detections
    if isinstance(value, Matches | Costs) and tracks and found and pairs_fit(value, tracks, found):
        pixels = pairs_drawn(value, tracks, found, output.frame, image, _WEIGHT)
    else:
        shown = _shown(output) if isinstance(value, Tracks) else value
        pixels = drawn(shown, output.frame, image, _WEIGHT, output.columns)
    left, top, right, bottom = _corners(window, pixels)
    return pixels[top:bottom, left:right]


def _corners(window: Array, pixels: Array) -> list[int]:
    corners: list[int] = np.rint(window * (pixels.shape[1::-1] * 2)).astype(int).tolist()
    return corners


def _shown(output: StageOutput) -> Tracks:
    tracks: Tracks = output.value
    return tracks[tracks.status == Status.CONFIRMED] if output.is_result else tracks


def _caption(output: StageOutput) -> str:
    value: Any = output.value
    if isinstance(value, Tracks):
        return counted(len(_shown(output)), "track")
    if isinstance(value, Detections):
        return counted(len(value), "detection")
    if isinstance(value, Matches | Costs):
        return counted(len(pairs_in(value)), "pair")
    if isinstance(value, Crops):
        return counted(len(value.crops), "crop")
    if isinstance(value, Mask):
        return f"a mask, {value.pixels.mean():.0%} set"
    if isinstance(value, Image):
        return "{} \u00d7 {} pixels".format(*value.size)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or isinstance(value, int | float | str):
        return "nothing" if value is None else str(value)
    if isinstance(totals := getattr(value, "totals", None), Mapping):
        counts = (f"{name}: {flow(jsonable(n)).strip('{}')}" for name, n in totals.items())
        return "; ".join(counts) or "nothing to count"
    if isinstance(value, ProbabilityMap | SoftMask):
        return "brighter is likelier"
    return snake_case(type(value).__name__).replace("_", " ")
