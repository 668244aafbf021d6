"""From a decoded video frame to the picture that a player would show."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.sidedata.sidedata import Type as SideData
from av.stream import Disposition
from av.video.reformatter import VideoReformatter

from ..errors import InputError, log
from ..limits import MOST_PIXELS, check_frame_size
from ..messages import Image

DECODER_OPTIONS = {"max_pixels": str(MOST_PIXELS)}
# FFmpeg would gladly show a text file as a film of scrolling letters.
_TEXT_ART = {"ansi", "bintext", "idf", "xbin"}
_NEARLY_SQUARE, _MOST_STRETCH = 1.02, 4
# The transfer functions PQ and HLG.
_HIGH_DYNAMIC_RANGE = 16, 18
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is given this argument,
# which later versions lack.
_ANY_TAGS = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_container(address: str, **options: Any) -> InputContainer:
    """For reading. A file's address starts with `file:`, or a colon in its name would mislead."""
    options.update(_ANY_TAGS)
    container: InputContainer = av.open(address, "r", **options)
    return container


def picture_stream(container: InputContainer, name: str) -> av.VideoStream:
    for stream in container.streams.video:
        is_cover = stream.disposition & Disposition.attached_pic
        if not is_cover and stream.codec_context and stream.codec_context.name not in _TEXT_ART:
            check_frame_size(name, (stream.codec_context.width, stream.codec_context.height))
            stream.codec_context.options = dict(DECODER_OPTIONS)
            return stream
    if any(stream.codec_context is None for stream in container.streams.video):
        raise InputError(f"{name} is in a video format that FFmpeg has no decoder for.")
    raise InputError(f"{name} is not a video: it holds no moving picture.")


def packets_of(container: InputContainer, *streams: Any) -> Iterator[Any]:
    """Of these streams, or of all."""
    # PyAV fails after the last packet if a further stream has appeared on the way.
    with suppress(IndexError):
        yield from container.demux(*streams)


class Converter:
    """A stream that changes size is held to that of its first frame, so boxes stay comparable."""

    def __init__(
        self, name: str, first: av.VideoFrame, pixel_aspect: Fraction | None, threads: int
    ) -> None:
        self._name, self._threads, self._reformatter = name, threads, VideoReformatter()
        self._stored = self._size = first.width, first.height
        self._is_resized = False
        aspect = float(pixel_aspect or 1)
        if _NEARLY_SQUARE < max(aspect, 1 / aspect) <= _MOST_STRETCH:
            self._size = max(round(first.width * aspect), 1), first.height
            log.warning(
                "%s has pixels that are not square (%s). It is stretched as a player would, and "
                "boxes are in its stored %dx%d pixels.",
                *(name, pixel_aspect, *self._stored),
            )
        if first.color_trc in _HIGH_DYNAMIC_RANGE:
            log.warning("%s is HDR and is not tone-mapped, so its colours look pale.", name)
        self._is_transposed, self._steps = _orientation(first)

    def __call__(self, frame: av.VideoFrame) -> Image:
        if (frame.width, frame.height) != self._stored and not self._is_resized:
            self._is_resized = True
            message = "%s changes its size to %dx%d. Every frame is scaled to the first, %dx%d."
            log.warning(message, self._name, frame.width, frame.height, *self._stored)
        options: dict[str, Any] = {"src_color_range": frame.color_range, "threads": self._threads}
        try:
            pixels = self._reformatter.reformat(frame, *self._size, "bgr24", **options).to_ndarray()
        except av.FFmpegError:
            colours = f"{frame.format.name}, with colour matrix {frame.colorspace}"
            raise InputError(
                f"FFmpeg cannot convert the colours of {self._name} ({colours})."
            ) from None
        scale = self._size[0] / self._stored[0], 1.0
        if self._is_transposed:
            pixels, scale = pixels.swapaxes(0, 1), (scale[1], scale[0])
        return Image(pixels[:: self._steps[1], :: self._steps[0]], scale)


def _orientation(frame: av.VideoFrame) -> tuple[bool, tuple[int, int]]:
    """Whether x and y swap, and then the step along each. `frame.rotation` misses a mirror."""
    matrix = frame.side_data.get(SideData.DISPLAYMATRIX)
    if matrix is None:
        return False, (1, 1)
    # x' = a x + c y and y' = b x + d y.
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    across, down = (c, b) if abs(b) > abs(a) else (a, d)
    return abs(b) > abs(a), (-1 if across < 0 else 1, -1 if down < 0 else 1)
