"""Loads the kernels of a run. Where they must be compiled, a second process does half the work."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..activity import announce
from ..errors import node_failure
from .kernel import Kernel

_COMPILE_BY_NAME = (
    "import pkgutil, sys\nfor name in sys.argv[1:]: pkgutil.resolve_name(name).load()"
)


def load_all(kernels: Mapping[Kernel, str], *, spare_core: bool) -> None:
    """Load the kernels, each of which maps to the name of the node that uses it.

    The second process starts from the other end, and hands its work over through numba's cache. It
    may fail without harm: whatever it has not finished is compiled here.
    """
    if not kernels:
        return
    waiting = list(kernels)
    with ExitStack() as stack:

        def compiling() -> None:
            nonlocal spare_core
            done = len(kernels) - len(waiting)
            announce("compiling, which only this graph's first run has to do", done, len(kernels))
            if spare_core:
                spare_core = False
                stack.enter_context(_compiling_elsewhere(waiting[:0:-1]))

        stack.enter_context(_on_compiling(compiling))
        for kernel, node in kernels.items():
            try:
                kernel.load()
            except Exception as error:
                raise node_failure(node, "while starting", error) from error
            waiting.remove(kernel)


@contextmanager
def _on_compiling(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` whenever numba starts to compile, which means a miss in its cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            action()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def _compiling_elsewhere(kernels: Sequence[Kernel]) -> Iterator[None]:
    names, process = [name for kernel in kernels if (name := _importable_name(kernel))], None
    # In a frozen or embedding program, `sys.executable` is not Python.
    if names and Path(sys.executable or "").name.lower().startswith("python"):
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _COMPILE_BY_NAME, *names],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def _importable_name(kernel: Kernel) -> str | None:
    """Return `module:name` for a kernel in a package. A script must not be run a second time."""
    module, name = sys.modules.get(kernel.function.__module__), kernel.function.__name__
    if module and module.__package__ and module.__name__ != "__main__":
        return f"{module.__name__}:{name}" if getattr(module, name, None) is kernel else None
    return None
