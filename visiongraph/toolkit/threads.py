"""Threads for work outside a run, such as training."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from ..runtime.threads import limited_libraries, worker_count


@contextmanager
def thread_pool(workers: int | None = None) -> Iterator[Executor]:
    """Yield a thread pool with as many threads as a run would have.

    OpenCV and BLAS keep to one thread each meanwhile, so results do not depend on the number.
    """
    threads = ThreadPoolExecutor(worker_count(workers))
    try:
        with limited_libraries(workers=1):
            yield threads
    finally:
        threads.shutdown(cancel_futures=True)
