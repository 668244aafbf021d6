"""A one-frame buffer for a live input, which keeps the newest frame and counts those dropped."""

import threading
from collections.abc import Iterator
from typing import Generic, TypeVar

T = TypeVar("T")
_CLOSING_SECONDS = 1.0


def wait_for(reader: threading.Thread) -> None:
    """Let a reading thread end. The process can crash if it exits while one is decoding."""
    if reader.is_alive() and reader is not threading.current_thread():
        reader.join(_CLOSING_SECONDS)


class Newest(Generic[T]):
    """Reads `items` on a thread of its own, from the first `take` on."""

    def __init__(self, items: Iterator[T]) -> None:
        self.dropped = 0
        self._items = items
        self._newest: T | None = None
        self.error: BaseException | None = None
        """What ended the items, if they failed."""
        self._ended = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._read, name="visiongraph-live", daemon=True)

    def take(self) -> T | None:
        """The newest item not yet taken, waiting for one if need be. None at the end."""
        if self._thread.ident is None:
            self._thread.start()
        with self._changed:
            self._changed.wait_for(lambda: self._newest is not None or self._ended)
            item, self._newest = self._newest, None
        return item

    def close(self) -> None:
        self._end()
        wait_for(self._thread)

    def _end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def _read(self) -> None:
        try:
            for item in self._items:
                with self._changed:
                    if self._ended:
                        return
                    self.dropped += self._newest is not None
                    self._newest = item
                    self._changed.notify_all()
        except BaseException as error:
            self.error = None if self._ended else error
        finally:
            self._end()
