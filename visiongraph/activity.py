"""What slow work is going on before the first frame, for whoever shows progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""

_listeners: list[Listener] = []


def announce(doing: str, done: int, total: int) -> bool:
    """Returns whether anyone was listening."""
    for listener in (latest := _listeners[-1:]):
        listener(doing, done, total)
    return bool(latest)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
