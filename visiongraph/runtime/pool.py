"""Threads that make the scheduler's heavy calls, oldest frame first."""

import math
import threading
from collections.abc import Callable
from queue import PriorityQueue, SimpleQueue
from time import perf_counter
from typing import Any, NamedTuple

from ..errors import log
from .plan import ENTRY

_STOP = -1
_PATIENCE_SECONDS = 1.0


class Outcome(NamedTuple):
    turn: int
    step: int
    result: Any
    error: BaseException | None
    seconds: float


class Pool:
    def __init__(self, size: int) -> None:
        self.limit: float = math.inf
        """Calls for this frame and later ones are skipped."""
        self.outcomes: SimpleQueue[Outcome] = SimpleQueue()
        self._calls: PriorityQueue[tuple[int, int, Any, Any]] = PriorityQueue()
        self._reading: threading.Thread | None = None
        self._threads = [
            threading.Thread(target=self._work, name=f"visiongraph-worker-{number}", daemon=True)
            for number in range(size)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, turn: int, step: int, call: Callable[..., Any], values: list[Any]) -> None:
        self._calls.put((turn, step, call, values))

    def _work(self) -> None:
        while self._make_call(*self._calls.get()):
            pass

    def _make_call(self, turn: int, step: int, call: Any, values: list[Any]) -> bool:
        if turn == _STOP:
            return False
        result = error = None
        started = perf_counter()
        if turn < self.limit:
            if step == ENTRY:
                self._reading = threading.current_thread()
            try:
                result = call(*values)
            except BaseException as raised:
                error = raised
            if step == ENTRY:
                self._reading = None
        values.clear()
        self.outcomes.put(Outcome(turn, step, result, error, perf_counter() - started))
        return True

    def close(self) -> None:
        """Wait for running nodes, but not for a read of the input, which may block for ever."""
        self.limit = _STOP
        for number in range(len(self._threads)):
            self._calls.put((_STOP, number, None, None))
        for thread in self._threads:
            thread.join(_PATIENCE_SECONDS)
            if thread.is_alive() and thread is not self._reading:
                log.warning("waiting for a node to return. Ctrl-C gives up on it.")
                thread.join()
