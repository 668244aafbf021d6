"""The frames that a node holds back."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from ..messages import Frame
from ..node import Param
from .timing import TIME_SLACK

T = TypeVar("T")


def hold_back_param(default: int) -> Any:
    """Declares `hold_back`, the most frames that a node may owe results for.

    Pass its value to `LookAhead` as `most`.
    """
    doc = "The most frames that it looks ahead, whatever the frame rate."
    return Param(default, ge=0, le=10_000, doc=doc)


class LookAhead(Generic[T]):
    """A queue that lets each frame go once enough time after it is known, or `most` are waiting."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.held: deque[tuple[Frame, T]] = deque()
        """The frames that are waiting, oldest first, each with its value."""

    def due(self, frame: Frame, value: T, seconds: float) -> Iterator[tuple[Frame, T]]:
        """Take a frame, and give those that have so many seconds after them now."""
        held, until = self.held, frame.time - seconds + TIME_SLACK * frame.dt
        held.append((frame, value))
        while held and (len(held) > self._most or held[0][0].time <= until):
            yield held.popleft()

    def rest(self) -> Iterator[tuple[Frame, T]]:
        """For `flush`: let all go."""
        while self.held:
            yield self.held.popleft()
