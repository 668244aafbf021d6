"""Where tasks run: in this process, in local ones, or on a Dask cluster."""

import logging
import multiprocessing
import operator
import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from secrets import token_hex
from threading import Thread
from time import monotonic, sleep
from typing import Any, TypeVar

from ..errors import InputError, log, optional_library
from ..models import ModelName, model_file
from ..runtime.threads import cores, worker_count

T = TypeVar("T")
_ATTEMPTS = 3
_CONNECT_SECONDS, _PATIENCE_SECONDS = 5, 10
_CANNOT_START = (
    "a worker process could not start. Each imports your script, so put the call under "
    '`if __name__ == "__main__":`, or give `processes=1` and no `cluster`.'
)


def share_cores(inputs: int, processes: int | None, workers: int | None) -> tuple[int, int]:
    """Return how many processes a batch uses, and how many worker threads each of them has."""
    # `--workers 1` alone means one thread in all.
    count = min(processes or (1 if workers == 1 else max(cores() // (workers or 1), 1)), inputs)
    return count, workers or min(max(cores() // count, 1), worker_count(None))


@dataclass(frozen=True)
class Died:
    """The result of a task that crashed its process on every attempt."""

    reason: str = "its process died, on every attempt (out of memory?)"


Polled = Iterator[tuple[int, T | Died] | None]


class Pool:
    """Runs tasks in this process, one after another. The subclasses run them elsewhere."""

    size = 1
    """How many tasks run at once."""
    is_local = True

    def run(self, tasks: Sequence[Callable[[], T]]) -> Iterator[tuple[int, T | Died]]:
        """Yield each task's index and result as it finishes."""
        return filter(None, self.polled(tasks, blocks=True))

    def polled(self, tasks: Sequence[Callable[[], T]], *, blocks: bool = False) -> Polled[T]:
        """Like `run`, but yield None in place of waiting for another process."""
        return ((number, task()) for number, task in enumerate(tasks))

    def provide(self, models: Iterable[ModelName]) -> None:
        """Download the models once, and make them available to the tasks."""
        for name in models:
            model_file(name)


class _Processes(Pool):
    """Local processes. Each has its executor, so that a crash loses only that process's task."""

    def __init__(self, size: int) -> None:
        self.size = size
        # Closing the pipe tells the workers to stop. On Windows, `terminate` would kill them.
        self._stop_signal, self._going_on = multiprocessing.Pipe(duplex=False)
        self._idle = [self._executor() for _ in range(size)]
        self._busy: dict[Future[Any], tuple[int, ProcessPoolExecutor]] = {}

    def _executor(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(1, context, _set_up_process, (self._stop_signal,))

    def polled(self, tasks: Sequence[Callable[[], T]], *, blocks: bool = False) -> Polled[T]:
        waiting, attempts = deque(range(len(tasks))), Counter[int]()
        while waiting or self._busy:
            while waiting and self._idle:
                number, executor = waiting.popleft(), self._idle.pop()
                try:
                    self._busy[executor.submit(tasks[number])] = number, executor
                except BrokenProcessPool:
                    waiting.appendleft(number)
                    self._idle.append(self._executor())
            if not (done := wait(self._busy, None if blocks else 0, FIRST_COMPLETED).done):
                yield None
            for future in done:
                number, executor = self._busy.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool | KeyboardInterrupt)
                self._idle.append(executor)
                if died:
                    self._require_start()
                attempts[number] += 1
                if died and attempts[number] < _ATTEMPTS:
                    waiting.appendleft(number)
                else:
                    yield number, Died() if died else future.result()

    def _require_start(self) -> None:
        """Raise if a new process dies without any work, in which case no task is to blame."""
        with self._executor() as executor:
            if executor.submit(int).exception():
                raise InputError(_CANNOT_START)

    def close(self) -> None:
        if self._busy:
            # A run that is told to stop keeps its finished frames.
            self._going_on.close()
        for executor in (*self._idle, *(executor for _, executor in self._busy.values())):
            executor.shutdown(cancel_futures=True)
        self._going_on.close()
        self._stop_signal.close()


def _set_up_process(stop_signal: Any) -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    def stop_when_told() -> None:
        with suppress(EOFError, OSError):
            stop_signal.recv()
        # Within a run, this ends it as Ctrl-C would. Between two, it ends the process.
        signal.raise_signal(signal.SIGTERM)

    # Ctrl-C reaches the whole group. The parent passes it on, and tells the user what went wrong.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.addHandler(logging.NullHandler())
    for watch in (end_with_parent, stop_when_told):
        Thread(target=watch, daemon=True).start()


class _Cluster(Pool):
    is_local = False

    def __init__(self, address: str, size: int, stack: ExitStack) -> None:
        self._dask = optional_library("distributed", "pip install 'dask[distributed]'")
        target: Any = address
        if address == "local":
            # Without an address, the scheduler would serve HTTP on port 8787 of every interface.
            private: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            private["scheduler_kwargs"] = {"dashboard": False}
            try:
                cluster = self._dask.LocalCluster(
                    n_workers=size, threads_per_worker=1, silence_logs=logging.ERROR, **private
                )
            except RuntimeError as error:
                raise InputError(_CANNOT_START) from error
            target = stack.enter_context(cluster)
        try:
            self._client = stack.enter_context(
                self._dask.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, or give --cluster local."
            ) from None
        self._await_workers(address)
        self._stack, self._lent = stack, set[str]()

    def provide(self, models: Iterable[ModelName]) -> None:
        from .worker_models import LentModel

        for name in set(models) - self._lent:
            label = f"visiongraph-{name}-{token_hex(4)}"
            self._client.register_plugin(LentModel(name, model_file(name)), label)
            self._stack.callback(self._take_back, label)
            self._lent.add(name)

    def _take_back(self, label: str) -> None:
        with suppress(OSError):
            self._client.unregister_worker_plugin(label)

    def _await_workers(self, address: str) -> None:
        warn_at = monotonic() + _PATIENCE_SECONDS
        while not (threads := self._client.nthreads()):
            if monotonic() > warn_at:
                log.warning(
                    "waiting for a worker. Start one with: dask worker %s --nthreads 1", address
                )
                warn_at = float("inf")
            sleep(0.2)
        self.size = sum(threads.values())

    def polled(self, tasks: Sequence[Callable[[], T]], *, blocks: bool = False) -> Polled[T]:
        suspects = []
        for result in self._sent(dict(enumerate(tasks)), blocks):
            if result and isinstance(result[1], Died) and len(tasks) > 1:
                suspects.append(result[0])
            else:
                yield result
        # Dask also blames the tasks that were only waiting on a worker that died.
        for number in suspects:
            yield from self._sent({number: tasks[number]}, blocks)

    def _sent(self, tasks: Mapping[int, Callable[[], T]], blocks: bool) -> Polled[T]:
        numbers = {
            self._client.submit(operator.call, task, pure=False, priority=-number): number
            for number, task in tasks.items()
        }
        completed = self._dask.as_completed(numbers, loop=self._client.loop)
        while numbers:
            if not (blocks or completed.has_ready()):
                yield None
                continue
            future = next(completed)
            try:
                result = future.result()
            except self._dask.KilledWorker:
                result = Died()
            except self._dask.client.CancelledError as error:
                raise OSError(f"the cluster gave up a task: {error}") from None
            yield numbers.pop(future), result
            with suppress(OSError):
                future.release()


@contextmanager
def open_pool(processes: int, cluster: str | None) -> Iterator[Pool]:
    with ExitStack() as stack:
        if cluster:
            yield _Cluster(cluster, processes, stack)
        elif processes > 1:
            yield stack.enter_context(closing(_Processes(processes)))
        else:
            yield Pool()
