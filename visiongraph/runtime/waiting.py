"""The pictures that wait for a node's hindsight, without loss and in bounded memory.

The newest stay in memory, and so do others while they fit. The rest are read from their file again,
or else wait in a temporary file.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import Any, Protocol
from weakref import WeakSet, ref

from ..messages import Frame, Image
from ..messages.raster import Raster
from .spill import Spill, trim_heap

MOST_BYTES = 100_000_000
"""What one output's waiting pictures may take, besides those of the frames in flight."""
_MOST_READERS = 4
# The checks of a node's outputs ask these, and have passed the picture when it was made.
_OF_ANY_AWAITED = {"__class__": Image, "_space_is_assumed": False, "_slice": None}
_BYTES_BETWEEN_TRIMS = 45_000_000


class Reader(Protocol):
    """A further pass over an input. Frames are asked for in order."""

    def at(self, frame: Frame, size: tuple[int, int], scale: tuple[float, float]) -> Raster: ...

    def close(self) -> None: ...


class Ticket:
    """Stands for a picture. Its room is free again once nothing refers to the ticket."""

    def __init__(self, store: "Waiting", frame: Frame, picture: Raster) -> None:
        self.store, self.frame = store, frame
        self.picture: Raster | None = picture
        self.spilled: Callable[[], Raster] | None = None
        self.before: ref[Ticket] | None = None
        self.is_image = isinstance(picture, Image)
        self.size, self.scale, self.view = picture.size, picture.scale, picture.view

    @property
    def bytes(self) -> int:
        """The memory of a colour picture of this size."""
        return 3 * self.size[0] * self.size[1]

    def take(self) -> Raster:
        if picture := self.picture:
            return picture
        return self.spilled() if self.spilled else self.store.read_again(self)


class Awaited(Image):
    """An image for a node that holds results back. It is fetched when the node first uses it."""

    def __init__(self, ticket: Ticket) -> None:
        _own(self).update(ticket=ticket, picture=None)

    def __getattribute__(self, name: str) -> Any:
        own = _own(self)
        if name in _OF_ANY_AWAITED:
            return _OF_ANY_AWAITED[name]
        if name in ("size", "scale", "view"):
            return getattr(own["ticket"], name)
        own["picture"] = own["picture"] or own["ticket"].take()
        return getattr(own["picture"], name)

    def __repr__(self) -> str:
        return str(self.__repr__())


def _own(image: Awaited) -> dict[str, Any]:
    own: dict[str, Any] = object.__getattribute__(image, "__dict__")
    return own


def redeemed(call: Callable[..., Any], lazily: bool, *values: Any) -> Any:
    """Make a call with a picture in place of each ticket."""

    def picture(ticket: Ticket) -> Raster:
        return Awaited(ticket) if lazily and ticket.is_image else ticket.take()

    return call(*[picture(value) if type(value) is Ticket else value for value in values])


def must_fetch(values: list[Any]) -> bool:
    return any(type(value) is Ticket and value.picture is None for value in values)


def as_tickets(outputs: tuple[Any, ...]) -> tuple[Any, ...]:
    """Outputs in which each picture that a node has only passed on is a ticket again."""
    return tuple(_own(v)["ticket"] if type(v) is Awaited else v for v in outputs)


@dataclass(eq=False)
class _Pass:
    reader: Reader
    recent: deque[ref[Ticket]]
    index: int = -1


class Waiting:
    """Holds the pictures of one output. One thread calls `hold`, and any may take.

    `again` opens a reader from a frame index on, if the pictures come from a file.
    """

    def __init__(self, again: Callable[[int], Reader] | None = None) -> None:
        self._again, self._spill = again, Spill()
        self._newest = deque[ref[Ticket]]()
        self._fitting = WeakSet[Ticket]()
        self._passes: list[_Pass] = []
        self._reading = Lock()
        self._in_flight, self._untrimmed, self._last_released = 1, 0, -1
        self.has_ended = False
        """Whether no further picture will come."""

    def hold(self, frame: Frame, picture: Raster, in_flight: int, unread: int = 0) -> Ticket:
        """`unread` counts the newest pictures that are still on their way to a prompt reader."""
        if self._newest and (last := self._newest[-1]()) and last.picture is picture:
            return last  # A node that is skipped, say, repeats its picture.
        ticket, self._in_flight = Ticket(self, frame, picture), in_flight
        ticket.before = self._newest[-1] if self._newest else None
        self._newest.append(ref(ticket))
        while len(self._newest) > max(in_flight, unread):
            if older := self._newest.popleft()():
                self._make_room(older)
        return ticket

    def close(self) -> None:
        with self._reading:
            while self._passes:
                self._passes.pop().reader.close()

    def _make_room(self, ticket: Ticket) -> None:
        assert ticket.picture is not None
        fits = (len(self._fitting) + 1) * ticket.bytes <= MOST_BYTES
        # A second reader goes through every frame once it has begun, so keeping some saves nothing.
        if fits and self._last_released < 0:
            self._fitting.add(ticket)
            return
        if self._again:
            for waiting in (*self._fitting, ticket):
                waiting.picture = None
            self._fitting.clear()
            self._last_released = ticket.frame.index
        else:
            ticket.spilled = self._spill.put(ticket.picture)
            ticket.picture = None
        self._count_release(ticket)

    def _count_release(self, ticket: Ticket) -> None:
        self._untrimmed += ticket.bytes
        if self._untrimmed >= _BYTES_BETWEEN_TRIMS:
            self._untrimmed = 0
            trim_heap()

    def read_again(self, ticket: Ticket) -> Raster:
        """Nodes that are equally late share a reader, which keeps its last few pictures."""
        wanted = ticket.frame.index
        with self._reading:
            if picture := ticket.picture:
                return picture
            # Calls on several threads arrive a little out of order.
            due = [ticket]
            while len(due) < self._in_flight and (before := due[0].before and due[0].before()):
                due.insert(0, before)
            own = self._pass_before(wanted, due[0].frame.index)
            for waiting in (waiting for waiting in due if waiting.frame.index > own.index):
                if len(own.recent) >= self._in_flight and (oldest := own.recent.popleft()()):
                    oldest.picture = None
                    self._count_release(oldest)
                own.index = waiting.frame.index
                picture = own.reader.at(waiting.frame, waiting.size, waiting.scale)
                waiting.picture = picture
                own.recent.append(ref(waiting))
            if self.has_ended and wanted == self._last_released:
                self._passes.pop().reader.close()
            assert picture is not None
            return picture

    def _pass_before(self, wanted: int, start: int) -> _Pass:
        """Return the reader that is nearest behind a frame, or else open one at `start`."""
        assert self._again is not None
        behind = (own for own in self._passes if own.index < wanted)
        if own := max(behind, key=lambda own: own.index, default=None):
            self._passes.remove(own)
        elif len(self._passes) < _MOST_READERS:
            own = _Pass(self._again(start), deque())
        else:
            idlest = self._passes.pop(0)
            idlest.reader.close()
            own = _Pass(self._again(start), idlest.recent)
        self._passes.append(own)
        return own
