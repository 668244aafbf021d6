"""The frames that a node holds back."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from visiongraph import Frame, Param

from .timing import SLACK

T = TypeVar("T")


def most_frames(default: int) -> Any:
    """The parameter `hold_back`."""
    doc = "Most frames to look ahead, whatever the rate. Higher delays more."
    return Param(default, ge=0, le=10_000, doc=doc)


class LookAhead(Generic[T]):
    def __init__(self, most: int) -> None:
        self._most = most
        self.held: deque[tuple[Frame, T]] = deque()

    def due(self, frame: Frame, value: T, seconds: float) -> Iterator[tuple[Frame, T]]:
        """Take a frame, and give those that have so many seconds after them now."""
        held, until = self.held, frame.time - seconds + SLACK * frame.dt
        held.append((frame, value))
        while held and (len(held) > self._most or held[0][0].time <= until):
            yield held.popleft()

    def rest(self) -> Iterator[tuple[Frame, T]]:
        while self.held:
            yield self.held.popleft()
