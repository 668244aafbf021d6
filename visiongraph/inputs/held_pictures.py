"""The pictures that wait for their results while a graph looks ahead, in bounded memory."""

from contextlib import suppress
from dataclasses import dataclass
from math import prod
from threading import Lock

import cv2
import numpy as np

from ..errors import InputError, muted
from ..media.source import Source
from ..messages import Frame, Image
from .pairing import Pairing, pairing

MOST_BYTES = 100_000_000
_JPEG = cv2.IMWRITE_JPEG_QUALITY, 95


@dataclass(frozen=True)
class Ticket:
    """Stands for a picture that was released. Without `jpeg`, it is read from its file again."""

    scale: tuple[float, float]
    jpeg: bytes | None = None


class HeldPictures:
    """Keeps pictures as they are while they fit, and `least` of them whatever their size.

    Past that, a file is read twice, and what cannot be read again is compressed. `hold` and `take`
    each see the frames in order.
    """

    def __init__(self, source: Source, wanted: range, least: float) -> None:
        self._source, self._wanted, self._least = source, wanted, least
        self._held, self._counting = 0, Lock()
        self._overflowed = False
        self._again: Pairing | None = None

    def hold(self, image: Image | None) -> tuple[Image | Ticket | None]:
        if image is None or self._source.still:
            return (image,)
        with self._counting:
            fits = self._held < max(self._least, MOST_BYTES // (3 * prod(image.size)))
            # A second reader goes through every frame once it has begun.
            if fits and not self._overflowed:
                self._held += 1
                return (image,)
        if self._source.files is None:
            jpeg = cv2.imencode(".jpg", image.to("bgr").pixels, _JPEG)[1].tobytes()
            return (Ticket(image.scale, jpeg),)
        self._overflowed = True
        return (Ticket(image.scale),)

    def take(self, frame: Frame, held: Image | Ticket | None) -> Image | None:
        if not isinstance(held, Ticket):
            if held is not None and not self._source.still:
                with self._counting:
                    self._held -= 1
            return held
        if held.jpeg:
            pixels = cv2.imdecode(np.frombuffer(held.jpeg, np.uint8), cv2.IMREAD_COLOR)
            return Image(np.asarray(pixels), held.scale)
        again = self._read_again(frame)
        return Image(again.pixels, held.scale, again.space)

    def close(self) -> None:
        if self._again:
            self._again.close()

    def _read_again(self, frame: Frame) -> Image:
        rest = range(frame.index, self._wanted.stop, self._wanted.step)
        self._again = self._again or pairing(self._source, rest, self._source.name)
        value = None
        # The first pass over the file has given its warnings.
        with muted(), suppress(InputError):
            value = self._again.at(frame.index, frame.time)
        if not isinstance(value, Image):
            raise InputError(f"{self._source.name} has changed during the run.")
        return value
