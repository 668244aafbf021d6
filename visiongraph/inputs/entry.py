"""Turns one frame's raw values into messages under a frame tag."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError, log
from ..limits import check_frame_size
from ..media.bars import NO_BARS, bars_in, may_have_bars
from ..messages import Detections, Frame, Image, Mask
from ..messages.arrays import Array, frozen_copy
from ..messages.raster import Raster, pixel_aspect
from ..node.ports import Port
from ..text import size_text


def check_fps(fps: float | None) -> None:
    if fps is not None and not 0 < fps < math.inf:
        raise InputError(f"fps must be a positive number, not {fps}.")


def as_message(value: Any, port: Port) -> Any:
    """The value as the port's type. An array is copied, since the caller may reuse it."""
    kind = port.kind
    if value is None and port.optional:
        return None
    if isinstance(value, Raster) and value.view:
        # A recorded crop, say, goes back to its place in the input.
        value = value.view.to_input(value.alone())
    try:
        if kind is Image and isinstance(value, np.ndarray):
            return Image(_bgr_copy(value))
        if kind is Mask and isinstance(value, np.ndarray):
            return Mask(value != 0)
    except ValueError as error:
        raise InputError(f"input '{port.name}': {error}.") from None
    if kind is Mask and isinstance(value, Image):
        # Halfway, because compression leaves black not quite black.
        return Mask(value.to("grey").pixels > 127, value.scale)
    if not isinstance(value, port.accepted):
        found = "None" if value is None else type(value).__name__
        hint = " If the detector did not run, give Detections.skipped()."
        raise InputError(
            f"input '{port.name}' takes {port.declaration}, but was given {found}."
            + hint * (value is None and kind is Detections)
        )
    return frozen_copy(value) if isinstance(value, np.ndarray) else value


def _bgr_copy(array: Array) -> Array:
    if array.dtype != np.uint8:
        # Guessing from one frame would take a dark one from 0 to 255 for one from 0 to 1.
        raise ValueError(
            f"a frame must be uint8 (0 to 255), not {array.dtype}. "
            "From 0 to 1, convert it with (255 * frame).round().astype('uint8')"
        )
    channels = array[..., None] if array.ndim == 2 else array
    if channels.ndim != 3 or channels.shape[2] not in (1, 3, 4):
        raise ValueError(f"a frame must be height x width x 3 (BGR), not shape {array.shape}")
    return channels.repeat(3, axis=2) if channels.shape[2] == 1 else channels[..., :3].copy()


class Tagger:
    """Makes the `Frame` tag of each incoming frame, and puts its inputs in port order."""

    def __init__(
        self,
        ports: Mapping[str, Port],
        main: str,
        fps: float,
        size: tuple[int, int] | None = None,
        previews: Callable[[], Iterable[Any]] = tuple,
        photos: Sequence[str] = (),
    ) -> None:
        """`previews` gives further frames of the main input, by which to judge its bars.

        `photos` names the frames, if each stands alone.
        """
        self._photos = photos
        self._previews, self._bars = previews, NO_BARS
        self._names, self._fps, self._size = list(ports), fps, size
        self._main_first = list(dict.fromkeys([main, *ports]))
        self._last_time: float | None = None
        self._first_size: tuple[int, int] | None = None

    def __call__(self, index: int, time: float | None, values: dict[str, Any]) -> tuple[Any, ...]:
        """The tag, then each input's value. The first image, main input first, sets the size."""
        time = index / self._fps if time is None else time
        dt = 1 / self._fps if self._last_time is None else time - self._last_time
        if not 0 < dt < math.inf or not math.isfinite(time):
            raise InputError(f"time must advance, but {time} s follows {self._last_time} s.")
        self._last_time = time
        size, aspect = None, 1.0
        for name in self._main_first:
            raster = values.get(name)
            if not isinstance(raster, Raster):
                continue
            (width, height), (sx, sy) = raster.size, raster.scale
            if size is None:
                size, aspect = (round(width / sx), round(height / sy)), pixel_aspect(raster.scale)
            elif raster.scale == (1, 1) and raster.size != size:
                values[name] = replace(raster, scale=(width / size[0], height / size[1]))
        photo = self._photos[index] if self._photos else None
        if size and size != self._first_size and not photo:
            self._check_size(index, size)
            self._find_bars(values.get(self._main_first[0]), size)
        frame = Frame(
            index, time, dt, size or self._size, self._bars, photo, aspect, len(self._photos)
        )
        return frame, *map(values.get, self._names)

    def _find_bars(self, image: Any, size: tuple[int, int]) -> None:
        """Detect letterbox bars once for the whole run, since working sizes depend on them."""
        if not isinstance(image, Image) or not may_have_bars(image):
            return
        more = (m for m in self._previews() if isinstance(m, Image) and m.size == image.size)
        across, down = self._bars = bars_in(chain([image], more))
        if across or down:
            log.warning(
                "the input has black bars, so only the %dx%d picture between them is searched. "
                "Boxes and points are still in the pixels of the whole %dx%d frame.",
                *(size[0] - 2 * across, size[1] - 2 * down, *size),
            )

    def _check_size(self, index: int, size: tuple[int, int]) -> None:
        check_frame_size(f"frame {index}", size)
        if self._first_size:
            this, first = size_text(size), size_text(self._first_size)
            raise InputError(
                f"frame {index} is {this}, but the first is {first}. All need one size."
            )
        self._first_size = size
