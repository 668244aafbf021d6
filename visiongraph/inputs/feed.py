"""Reads all inputs of a run together, and hands the scheduler one whole frame at a time."""

import sys
import weakref
from collections.abc import Collection, Generator, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from ..errors import InputError, log, suggest
from ..labels import Context
from ..media.live.newest_frame import Newest
from ..media.live.stream_in import DEFAULT_RECONNECT_SECONDS, Stream, is_address, is_device
from ..media.pictures import Pictures
from ..media.reading import AS_IT_IS, Reading
from ..media.source import Source, Values, check_frames
from ..messages import Detections, Image
from ..messages.frame import DEFAULT_FPS
from ..node.ports import Port
from ..node.types import fits
from ..storage.recording import Recording
from .detections_in import DetectionsFile
from .entry import Tagger, as_message, check_fps
from .opening import open_source
from .pairing import ByNumber, choose_pairing, pairing

Row = tuple[int, float, dict[str, Any]]


def first_port(ports: Mapping[str, Port]) -> Port:
    """The first required input. A graph with none still takes its frame tags from a source."""
    return min(ports.values(), key=lambda port: port.optional, default=Port("", Any))


def main_port(ports: Mapping[str, Port], others: Collection[str]) -> Port:
    """The input that the run's source feeds, once it is sure that all others are provided for."""
    for name in others:
        if name not in ports:
            raise InputError(f"the graph has no input '{name}'. {suggest(name, ports)}")
    main = first_port(ports)
    if main.name in others:
        raise InputError(f"input '{main.name}' is given twice: it is the graph's main input.")
    for name, port in ports.items():
        if port is not main and not port.optional and name not in others:
            raise InputError(
                f"the graph also needs its input '{name}' ({port.declaration}). "
                f"Give it with --input {name}=PATH, or in Python with inputs=."
            )
    return main


class Feed:
    def __init__(
        self,
        ports: Mapping[str, Port],
        source: Any,
        others: Mapping[str, Any],
        *,
        frames: slice | None = None,
        fps: float | None = None,
        live: bool = False,
        threads: int = 1,
        reconnect: float = DEFAULT_RECONNECT_SECONDS,
        to_edit: bool = False,
        reading: Reading = AS_IT_IS,
    ) -> None:
        """`to_edit` says that the graph gives back its input, changed."""
        check_fps(fps)
        main = main_port(ports, others)
        context = Context(reading, footage_option="the footage too, with --input image=VIDEO")
        # Labels come last, since the footage tells their pictures' size.
        rest = {
            ports[name]: open_source(given, ports[name], threads, context)
            for name, given in others.items()
            if ports[name].kind is not Detections
        }
        pictured = (other for port, other in rest.items() if port.kind is Image and other.files)
        context = replace(context, footage=next(pictured, None))
        first = _open_main(source, main, threads, reconnect, context, to_edit and not others)
        self.main = first = _as_frames(first) if first.unrelated and fps else first
        # A live source is being read already, and must not outlast a feed that was never used.
        weakref.finalize(self, first.close)
        if main.kind is Image and first.files:
            context = replace(context, footage=first)
        rest |= {
            ports[name]: open_source(given, ports[name], threads, context)
            for name, given in others.items()
            if ports[name].kind is Detections
        }
        self.wanted = wanted = _wanted(frames or slice(None), first)
        self.live = live = live or first.live
        known_fps = fps or next((s.fps for s in (first, *rest.values()) if s.fps), None)
        if first.fps_warning and first.length != 0 and fps is None and known_fps == first.fps:
            log.warning("%s", first.fps_warning)
        self.fps = known_fps or DEFAULT_FPS
        self.sources = {main.name: first} | {port.name: source for port, source in rest.items()}
        photos = list(first.pictures or ["the picture"]) if first.unrelated else []
        self.timing = (
            wanted,
            self.fps,
            fps is not None,
            first.size,
            isinstance(first, DetectionsFile) and first.length,
            reading,
            *photos,
        )
        """All that the frame tags depend on, besides the content of the inputs in `tagging`."""
        self.length = None
        if first.length is not None:
            self.length = len(range(wanted.start, min(wanted.stop, first.length), wanted.step))
        self._tag = Tagger(
            ports, main.name, self.fps, first.size or reading.size, first.previews, photos
        )
        clock = choose_pairing(first, rest.values(), fps, self.fps)
        tags_itself = clock in (None, first) and not isinstance(first, DetectionsFile | Recording)
        self.tagging = [main.name] if tags_itself else list(self.sources)
        """The inputs that may give the frames their times and size."""
        self._rows = _rows(main, first, rest, wanted, self.fps, clock, live=live)
        self._newest = Newest(self._rows) if live else None
        self._ahead: Row | None = None
        if not live and not isinstance(first, Values) and first.length != 0:
            self._ahead = next(self._rows, None)
            if self._ahead is None:
                raise InputError(
                    f"the range selects none of the {first.count()} frames of {first.name}."
                )

    @property
    def dropped(self) -> int:
        return self._newest.dropped if self._newest else 0

    def read(self) -> tuple[Any, ...] | None:
        """The next frame's tag and input values, or None at the end."""
        row, self._ahead = self._ahead, None
        if row is None:
            row = self._newest.take() if self._newest else next(self._rows, None)
        return None if row is None else self._tag(*row)

    def raise_failure(self) -> None:
        """Raise a live input's error. The input first ends normally, so no result is lost."""
        if self._newest and self._newest.error:
            raise self._newest.error

    def close(self) -> None:
        self.main.close()
        if self._newest:
            self._newest.close()
        else:
            # A reader that is still waiting for its input closes when it is collected.
            with suppress(ValueError):
                self._rows.close()


def _as_frames(photos: Source) -> Source:
    """Treat photos as the frames of a video, as when the user gives a frame rate."""
    paths = photos.files or []
    return Pictures(photos.name, paths) if len(paths) > 1 else photos


def _open_main(
    given: Any, port: Port, threads: int, reconnect: float, context: Context, to_edit: bool
) -> Source:
    if not reconnect >= 0:
        raise InputError(f"reconnect must be 0 or more seconds, not {reconnect}.")
    is_live = type(given) is int or (isinstance(given, Path) and is_device(str(given)))
    address = str(given) if is_live else given
    if isinstance(address, str) and is_address(address) and fits(Image, port.type):
        return Stream(address, reconnect, context.reading)
    return open_source(given, port, threads, context, to_edit=to_edit)


def _wanted(frames: slice, source: Source) -> range:
    check_frames(frames)
    start, stop, step = frames.start or 0, frames.stop, frames.step or 1
    if start < 0 or (stop or 0) < 0:
        return range(source.count())[frames]
    stop = sys.maxsize if stop is None else min(stop, sys.maxsize)
    return range(min(start, sys.maxsize), stop, step)


def _rows(
    main: Port,
    first: Source,
    rest: dict[Port, Source],
    wanted: range,
    fps: float,
    clock: Source | None,
    *,
    live: bool,
) -> Generator[Row, None, None]:
    """Each frame's index, time and values. Times come from the input `clock`, or else `fps`."""
    with ExitStack() as opened:
        # The clock comes first, since the others are paired by its time.
        further = {}
        for port, source in sorted(rest.items(), key=lambda item: item[1] is not clock):
            paired = pairing(source, wanted, f"input '{port.name}' ({source.name})")
            further[port] = opened.enter_context(closing(paired))
        is_paced = live and isinstance(first, Values) and clock is not None
        began = None
        for index, stamp, value in first.samples(wanted):
            time = stamp if stamp is not None and first is clock else index / fps
            if is_paced:
                began = began or monotonic()
                time = monotonic() - began
            values = {}
            for port, paired in further.items():
                values[port.name] = as_message(paired.at(index, time), port)
                if rest[port] is clock and isinstance(paired, ByNumber) and not is_paced:
                    time = time if paired.time is None else paired.time
            yield index, time, values | {main.name: as_message(value, main)}
