"""Reads an input's pictures again, so that they need not wait in memory or on the disk."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..errors import InputError, muted
from ..media.source import Source
from ..messages import Frame
from ..messages.raster import Raster
from ..node.ports import Port
from .entry import as_message
from .feed import Feed
from .pairing import pairing


class SecondReader:
    def __init__(self, source: Source, port: Port, wanted: range, start: int) -> None:
        self._name, self._port = source.name, port
        with muted():
            self._paired = pairing(source, range(start, wanted.stop, wanted.step), source.name)

    def at(self, frame: Frame, size: tuple[int, int], scale: tuple[float, float]) -> Raster:
        picture = None
        # The first pass over the file has given its warnings.
        with muted(), suppress(InputError):
            picture = as_message(self._paired.at(frame.index, frame.time), self._port)
        if not isinstance(picture, Raster) or picture.size != size:
            raise InputError(f"{self._name} has changed during the run.")
        return picture if picture.scale == scale else replace(picture, scale=scale)

    def close(self) -> None:
        with muted():
            self._paired.close()


def second_readers(
    feed: Feed, ports: Mapping[str, Port]
) -> dict[int, Callable[[int], SecondReader]]:
    """For the position of each input that is a file, how to read it from a frame index on."""
    return {
        place: partial(SecondReader, source, port, feed.wanted)
        for place, (name, port) in enumerate(ports.items())
        if (source := feed.sources.get(name)) and source.files is not None
    }
