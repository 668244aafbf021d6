"""Progress reports from slow work before the first frame, such as downloading or compiling."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, int], None]
"""A callback that gets the task's description, the amount done and the total."""

_listeners: list[Listener] = []


def announce(doing: str, done: int, total: int) -> bool:
    """Report progress to the newest listener. Return whether there is one."""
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
