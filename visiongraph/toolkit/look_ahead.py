"""The frames that a node holds back."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from ..messages import Frame
from ..node import Param
from .timing import TIME_SLACK

T = TypeVar("T")


def hold_back_param(default: int) -> Any:
    """Declare `hold_back`, the most frames whose results a node may delay.

    Pass its value to `LookAhead` as `most`.
    """
    doc = "The most frames of look-ahead, whatever the frame rate."
    return Param(default, ge=0, le=10_000, doc=doc)


class LookAhead(Generic[T]):
    """A queue that releases a frame once enough later time is known, or over `most` are waiting."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.held: deque[tuple[Frame, T]] = deque()
        """The frames that are waiting, oldest first, each with its value."""

    def due(self, frame: Frame, value: T, seconds: float) -> Iterator[tuple[Frame, T]]:
        """Queue a frame, and yield the queued frames that are at least `seconds` older."""
        held, until = self.held, frame.time - seconds + TIME_SLACK * frame.dt
        held.append((frame, value))
        while held and (len(held) > self._most or held[0][0].time <= until):
            yield held.popleft()

    def rest(self) -> Iterator[tuple[Frame, T]]:
        """Yield all queued frames. Call it in `flush`."""
        while self.held:
            yield self.held.popleft()
