"""A tapped port's exact values, which can be fed back as an input."""

import math
import zlib
from collections.abc import Iterator
from contextlib import closing
from operator import index
from pathlib import Path
from typing import Any

from ..errors import InputError, log
from ..media.source import Sample, Samples, Source
from ..messages import Frame, ProbabilityMap
from . import records
from .encoding import NotStorableError, decode, encode, packed

SUFFIX = ".vgr"
_FAULTS = ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError, zlib.error


class RecordingWriter:
    def __init__(self, path: Path, fps: float) -> None:
        self._path, self._stream, self._failed = path, path.open("xb"), False
        self._is_torn = False
        records.begin(self._stream, {"fps": fps})

    def write(self, frame: Frame, value: Any) -> None:
        if self._failed:
            return
        value = value._sampled() if isinstance(value, ProbabilityMap) else value
        try:
            plain, arrays = encode((frame, value))
        except NotStorableError as error:
            log.warning("%s ends before frame %d, which holds %s.", self._path, frame.index, error)
            self._failed = True
            return
        # Nothing may follow half a record, or it would read as damage and not as the end.
        self._is_torn = True
        records.write(self._stream, plain, packed(arrays))
        self._stream.flush()
        self._is_torn = False

    def close(self) -> None:
        with self._stream:
            if not self._is_torn:
                records.write(self._stream, {"end": {}})


def recording_at(path: Path) -> Path | None:
    """The recording that a path names, if any. A tap's .jsonl or .mp4 stands for its .vgr."""
    beside = path.name.startswith("tap-") and path.suffix in (".jsonl", ".mp4")
    if beside and path.with_suffix(SUFFIX).is_file():
        return path.with_suffix(SUFFIX)
    return path if path.suffix == SUFFIX else None


def _is_tag(frame: Any) -> bool:
    if not isinstance(frame, Frame):
        return False
    width, height = (0, 0) if frame.size is None else frame.size
    whole = all(index(number) >= 0 for number in (frame.index, width, height))
    return whole and math.isfinite(frame.time)


class Recording(Source):
    def __init__(self, path: Path) -> None:
        self.name, self.files = str(path), [path]
        with closing(self._frames()) as frames:  # type: ignore[type-var]
            if (first := next(frames, None)) is None:
                raise InputError(f"{path} holds no frame.")
        self.size = first[0].size

    def count(self) -> int:
        return 1 + max(frame.index for frame, _ in self._frames())

    def samples(self, wanted: range) -> Samples:
        for frame, value in self._frames():
            if frame.index >= wanted.stop:
                return
            if frame.index in wanted:
                yield Sample(frame.index, frame.time, value)

    def _frames(self) -> Iterator[tuple[Frame, Any]]:
        frame = None
        try:
            with Path(self.name).open("rb") as stream:
                found = records.records(stream, self.name)
                self.fps = float(next(found)[0]["fps"])
                for plain, data in found:
                    if "end" not in plain:
                        frame, value = decode(plain, data)
                        if not _is_tag(frame):
                            raise ValueError("a record has no valid frame tag")
                        yield frame, value
        except (records.DamagedError, *_FAULTS) as error:
            if isinstance(error, records.CutOffError) and frame is not None:
                log.warning("%s is cut off after frame %d.", self.name, frame.index)
                return
            raise InputError(
                f"{self.name} is damaged, or no recording of a tap: {error}."
            ) from None
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}.") from None
