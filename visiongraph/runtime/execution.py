"""The life of one run: start the nodes, schedule them, and finish them whatever happens."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from ..errors import NodeError, log
from ..kernels import Kernel, load_all, postponed
from .plan import Plan
from .scheduler import Scheduler
from .threads import limited_libraries

_LARGEST_REUSED = 30_000_000


@contextmanager
def executing(plan: Plan, workers: int) -> Iterator[Scheduler]:
    """Start the nodes and yield a scheduler. The nodes finish after its threads have stopped."""
    _keep_freed_frames()
    with ExitStack() as stack:
        limits = stack.enter_context(ExitStack())
        kernels: dict[Kernel, str] = {}
        for node in (step.node for step in plan.steps if step.node):
            with postponed() as asked:
                node.start()
            stack.enter_context(_finishing(node.finish))
            kernels |= dict.fromkeys(asked, node.name)
        load_all(kernels, spare_core=workers > 1)
        # Only now are all libraries loaded that the nodes use.
        limits.enter_context(limited_libraries(workers))
        scheduler = Scheduler(plan.steps, workers)
        stack.callback(scheduler.close)
        yield scheduler


def _keep_freed_frames() -> None:
    """Raise glibc's mmap threshold by freeing one large block, so that frame buffers are reused.

    Otherwise it maps each frame anew, which takes longer than filling it.
    """
    np.empty(_LARGEST_REUSED, np.uint8)


@contextmanager
def _finishing(finish: Callable[[], None]) -> Iterator[None]:
    try:
        yield
    except GeneratorExit:
        finish()
        raise
    except BaseException:
        # The first failure is the one to report; a second often follows from it.
        try:
            finish()
        except NodeError as error:
            log.warning("%s", error)
        raise
    finish()
