"""Lets Ctrl-C stop a run at any moment, except in the middle of writing a frame."""

import signal
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# SIGBREAK is Ctrl-Break on Windows, the only signal that another program can send there.
_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, n)]


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


class Interrupts:
    """While entered, SIGINT and SIGTERM both raise KeyboardInterrupt, but never in `held`.

    If `wind_down` is given, the first signal calls that instead.
    """

    def __init__(self, wind_down: Callable[[], None] | None = None) -> None:
        self._wind_down = wind_down
        self.wound_down = False
        self._holding = False
        self._pending = False

    def __enter__(self) -> "Interrupts":
        numbers = _SIGNALS if _on_main_thread() else ()
        self._handlers = {number: signal.signal(number, self._handle) for number in numbers}
        self._hook = sys.unraisablehook
        if numbers:
            sys.unraisablehook = self._raise_again
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if self._handlers:
            sys.unraisablehook = self._hook

    def _raise_again(self, lost: Any) -> None:
        """Repeat an interrupt that was lost in a callback from C, as while a kernel compiles."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, interrupt_main, [signal.SIGTERM]).start()
        else:
            self._hook(lost)

    def _handle(self, number: int, frame: object) -> None:
        if self._wind_down and not self.wound_down:
            self.wound_down = True
            self._wind_down()
        elif self._holding:
            self._pending = True
        else:
            raise KeyboardInterrupt

    @contextmanager
    def held(self) -> Iterator[None]:
        if not _on_main_thread():
            # Python never interrupts any other thread.
            yield
            return
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._pending:
            self._pending = False
            raise KeyboardInterrupt
