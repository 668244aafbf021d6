"""Shares the cores between the scheduler's workers and the libraries' own threads."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import cv2
from threadpoolctl import threadpool_limits

from ..errors import InputError

_MOST_WORKERS = 256
_MOST_DEFAULT_WORKERS = 4
_BETWEEN_DETECTOR_RUNS = 8
_MOST_PIXELS_IN_FLIGHT = 12 * 1920 * 1080

_lock = threading.Lock()
_runs = 0
_restore = ExitStack()


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_count(asked: int | None) -> int:
    """Validate the number of workers. The default is one per core, up to four."""
    if asked is not None and not 1 <= asked <= _MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {_MOST_WORKERS}, not {asked}.")
    return asked or min(cores(), _MOST_DEFAULT_WORKERS)


def frames_in_flight(workers: int, sparse: bool = False) -> int:
    """Return how many frames keep the workers busy, besides those that nodes hold back.

    A `sparse` graph runs its detector on only some frames, and reads up to the next of them while
    the detector is busy.
    """
    return 1 if workers == 1 else 2 * workers + _BETWEEN_DETECTOR_RUNS * sparse


def frames_that_fit(window: int, workers: int, size: tuple[int, int] | None) -> int:
    """Cut the frames in flight down for large pictures, but leave one more than the workers."""
    if size is None:
        return window
    return min(window, max(_MOST_PIXELS_IN_FLIGHT // max(size[0] * size[1], 1), workers + 1))


def library_threads(workers: int) -> int:
    """How many threads OpenCV or a codec may use inside one worker."""
    return 1 if workers == 1 else max(1, cores() // workers)


@contextmanager
def limited_libraries(workers: int) -> Iterator[None]:
    """Limit the threads of OpenCV and BLAS. Concurrent runs share these process-wide limits."""
    global _runs
    with _lock:
        if not _runs:
            _restore.callback(cv2.setNumThreads, cv2.getNumThreads())
        _runs += 1
        # OpenCV's setting must not change while another run is inside OpenCV.
        if _runs == 1:
            cv2.setNumThreads(library_threads(workers))
            # BLAS sums in another order on more threads, and results must not depend on `workers`.
            _restore.enter_context(threadpool_limits(1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if not _runs:
                _restore.close()
