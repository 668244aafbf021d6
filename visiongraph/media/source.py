"""The base class of all inputs."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..messages.frame import DEFAULT_FPS
from .pillow import Page


class Sample(NamedTuple):
    index: int  # type: ignore[assignment]
    time: float | None
    """Seconds since the first frame, where the input has timestamps."""
    value: Any


class Moment(NamedTuple):
    time: float
    value: Callable[[], Any]
    """Converts the frame on demand, so that a skipped frame costs nothing."""


Samples = Generator[Sample, None, None]
Moments = Generator[Moment, None, None]


def check_frames(frames: slice) -> None:
    if frames.step is not None and frames.step < 1:
        raise InputError(f"the step between frames must be 1 or more, not {frames.step}.")


class Source(ABC):
    name: str
    files: list[Path] | None = None
    """The files that the frames come from, or None if they do not come from files."""
    fps: float | None = None
    length: int | None = None
    """The number of frames that the input claims; only for showing progress."""
    live: bool = False
    """Whether frames arrive in real time, without waiting for the reader."""
    still: bool = False
    """Whether this is a single picture. As a further input, that goes with every frame."""
    pictures: dict[str, Page] | None = None
    """For a graph that edits its input, the picture files by name, if the frames are such."""
    is_pictures: bool = False
    """Whether each of `files` is one frame."""
    unrelated: bool = False
    """Whether each frame is a photo that has nothing to do with the others."""
    size: tuple[int, int] | None = None
    """The frames' width and height, for an input that has no pixels to tell them."""
    after_end: Any = None
    """As a further input, its value once it has ended. None makes that an error."""
    paired_at: float | None = None
    """As a further input that is paired by time and not by frame number, the run's frame rate."""
    facts: Any = None
    """Whatever the frames depend on besides `files`. It goes into the cache key."""
    fps_warning: str | None = None
    """A warning that the frame rate is unreliable, shown unless the run has another rate."""

    @abstractmethod
    def samples(self, wanted: range) -> Samples:
        """The frames with these indices, up to the end of the input."""

    def moments(self, since: float = 0.0) -> Moments:
        """Every frame with its time. Those well before the time `since` may be left out."""
        with closing(self.samples(range(sys.maxsize))) as samples:
            for sample in samples:
                even = sample.index / (self.fps or DEFAULT_FPS)
                time = even if sample.time is None else sample.time
                yield Moment(time, partial(getattr, sample, "value"))

    def previews(self) -> Iterator[Any]:
        """A few frames from all over the input, where they can be had ahead of time."""
        return iter(())

    def count(self) -> int:
        """The true number of frames."""
        if self.length is None:
            raise InputError(f"{self.name} has no length, so frames cannot count from its end.")
        return self.length

    def close(self) -> None:  # noqa: B027
        """End `samples` soon. Any thread may call this."""

    @property
    def repeatable(self) -> bool:
        """Whether `samples` can be asked again."""
        return self.files is not None


class Values(Source):
    """Any iterable from Python."""

    def __init__(self, values: Iterable[Any]) -> None:
        self._values = values
        self.name = f"the {type(values).__name__}"
        self.length = len(values) if isinstance(values, Sized) else None

    @property
    def repeatable(self) -> bool:
        return self.length is not None and not isinstance(self._values, Iterator)

    def samples(self, wanted: range) -> Samples:
        for index, value in islice(enumerate(self._values), wanted.start, wanted.stop, wanted.step):
            yield Sample(index, None, value)


def picture_names(source: Source) -> dict[int, str]:
    """For each frame index, the name of its file, if the frames are picture files."""
    files = (source.files or []) if source.is_pictures and not source.paired_at else []
    return {index: path.name for index, path in enumerate(files)}
