"""From a decoded video frame to the picture that a player would show."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from threading import Lock
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.sidedata.sidedata import Type as SideData
from av.video.reformatter import Colorspace, VideoReformatter

from ..errors import InputError, log
from ..limits import check_frame_size
from ..messages import Image
from ..messages.arrays import Array
from ..messages.raster import NEARLY_SQUARE
from ..messages.stored import Stored
from .luma import Weights, grey_of, weights_of
from .tone_mapping import HLG, PQ, tone_mapped

_MOST_STRETCH = 4
_UNSPECIFIED = 2
_HD_WIDTH, _HD_HEIGHT = 1280, 720
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is given this argument,
# which later versions lack.
_ANY_TAGS = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_container(address: str, **options: Any) -> InputContainer:
    """Open for reading. Prefix a path with `file:`, or a colon in it is taken for a protocol."""
    options.update(_ANY_TAGS)
    container: InputContainer = av.open(address, "r", **options)
    return container


def has_flag(container: InputContainer, flag: Any) -> bool:
    return bool(container.format.flags & flag.value)


def packets_of(container: InputContainer, *streams: Any) -> Iterator[Any]:
    """Demux the packets of these streams, or of all streams if none is given."""
    # PyAV fails after the last packet if a further stream has appeared on the way.
    with suppress(IndexError):
        yield from container.demux(*streams)


def end_time(packet: Any) -> float:
    """The time in seconds at which a packet ends, or 0 if it has no timestamp."""
    if packet.pts is None or not packet.time_base:
        return 0.0
    return float((packet.pts + (packet.duration or 0)) * packet.time_base)


class Converter:
    """Converts frames to upright BGR, all at the first frame's size so that boxes compare.

    An image's pixels are converted when they are first read, on whichever thread reads them.
    """

    def __init__(
        self,
        name: str,
        first: av.VideoFrame,
        stated: Fraction | None,
        given: float | None,
        threads: int,
    ) -> None:
        """`stated` is the file's pixel aspect ratio, and `given` the user's."""
        self._name, self._threads, self._reformatter = name, threads, VideoReformatter()
        self._stored = first.width, first.height
        self._is_resized, self._lock, self._tried = False, Lock(), set[tuple[str, int, int]]()
        aspect = given or _trusted_aspect(name, stated, self._stored)
        self._size = max(round(first.width * aspect), 1), first.height
        check_frame_size(name, self._size)
        self._is_transposed, self._steps = _orientation(first)

    def __call__(self, frame: av.VideoFrame) -> Image:
        if (frame.width, frame.height) != self._stored and not self._is_resized:
            self._is_resized = True
            message = "%s changes its size to %dx%d. Every frame is scaled to the first, %dx%d."
            log.warning(message, self._name, frame.width, frame.height, *self._stored)
        scale = self._size[0] / self._stored[0], 1.0
        image = Image._of_stored(_Frame(self, frame), scale[::-1] if self._is_transposed else scale)
        # Colours that cannot be converted are the input's error, and not that of some node.
        if (colours := (frame.format.name, frame.colorspace, frame.color_trc)) not in self._tried:
            _ = image.pixels
            self._tried.add(colours)
        return image

    @property
    def upright_size(self) -> tuple[int, int]:
        return self._size[::-1] if self._is_transposed else self._size

    def bgr(self, frame: av.VideoFrame) -> Array:
        options: dict[str, Any] = {"src_color_range": frame.color_range, "threads": self._threads}
        is_hdr = frame.color_trc in (PQ, HLG)
        if frame.colorspace == _UNSPECIFIED:
            options["src_colorspace"] = Colorspace.BT2020 if is_hdr else _usual_matrix(frame)
        try:
            has_alpha = any(component.is_alpha for component in frame.format.components)
            layout = "bgr48le" if is_hdr else "bgra" if has_alpha else "bgr24"
            with self._lock:
                converted = self._reformatter.reformat(frame, *self._size, layout, **options)
            pixels = converted.to_ndarray()
        except av.FFmpegError:
            colours = f"{frame.format.name}, with colour matrix {frame.colorspace}"
            raise InputError(
                f"FFmpeg cannot convert the colours of {self._name} ({colours})."
            ) from None
        if layout == "bgra":
            # Transparent pixels must not show. Some recorders leave the whole channel at 0.
            is_shown = pixels[..., 3:] > 0
            pixels = pixels[..., :3] * (is_shown if is_shown.any() else True)
        if is_hdr:
            pixels = tone_mapped(pixels, frame.color_trc, frame.color_primaries)
        return self._upright(pixels)

    def half_grey(self, frame: av.VideoFrame, weights: Weights) -> Array | None:
        size = self._size[0] // 2, self._size[1] // 2
        return self._upright(grey_of(frame, weights, size)) if min(size) else None

    def _upright(self, pixels: Array) -> Array:
        pixels = pixels.swapaxes(0, 1) if self._is_transposed else pixels
        return pixels[:: self._steps[1], :: self._steps[0]]


class _Frame(Stored):
    def __init__(self, converter: Converter, frame: av.VideoFrame) -> None:
        planes = frame.planes
        super().__init__(converter.upright_size, sum(plane.buffer_size for plane in planes))
        self._converter, self._frame = converter, frame
        matrix = _usual_matrix(frame) if frame.colorspace == _UNSPECIFIED else frame.colorspace
        is_plain = frame.color_trc not in (PQ, HLG) and planes[0].line_size > 0
        self._weights = weights_of(frame, matrix) if is_plain else None

    def bgr(self) -> Array:
        return self._converter.bgr(self._frame)

    def half_grey(self) -> Array | None:
        return self._converter.half_grey(self._frame, self._weights) if self._weights else None


def _usual_matrix(frame: av.VideoFrame) -> Colorspace:
    """Players take untagged video for BT.709 if it is HD. They disagree on sizes just below."""
    is_hd = frame.width >= _HD_WIDTH or frame.height >= _HD_HEIGHT
    return Colorspace.ITU709 if is_hd else Colorspace.ITU601


def _trusted_aspect(name: str, stated: Fraction | None, stored: tuple[int, int]) -> float:
    aspect = float(stated or 1)
    if (stretch := max(aspect, 1 / aspect)) <= NEARLY_SQUARE:
        return 1
    if stretch > _MOST_STRETCH:
        message = "%s claims pixels of the shape %s, which is ignored. If it is true, give %s."
        log.warning(message, name, stated, f"--pixel-aspect {stated}")
        return 1
    log.warning(
        "%s has pixels that are not square (%s). It is shown as a player would, and boxes are in "
        "its stored %dx%d pixels. If people look too wide or too thin, give --pixel-aspect 1.",
        *(name, stated, *stored),
    )
    return aspect


def _orientation(frame: av.VideoFrame) -> tuple[bool, tuple[int, int]]:
    """Whether x and y swap, and then the step along each. `frame.rotation` misses a mirror."""
    matrix = frame.side_data.get(SideData.DISPLAYMATRIX)
    if matrix is None:
        return False, (1, 1)
    # x' = a x + c y and y' = b x + d y.
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    across, down = (c, b) if abs(b) > abs(a) else (a, d)
    return abs(b) > abs(a), (-1 if across < 0 else 1, -1 if down < 0 else 1)
