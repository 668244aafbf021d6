"""Compiled loops that load when a node starts, not when its module is imported."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_unregistered: list[Callable[..., Any]] = []


def helper(function: F) -> F:
    """Let kernels call this function. It stays plain Python for everyone else.

    numba's cache watches only a kernel's own file, so touch that after editing a helper.
    """
    _unregistered.append(function)
    return function


class Kernel:
    """A plain function that numba compiles for one signature, without the GIL."""

    def __init__(self, function: Callable[..., Any], argument_types: tuple[str, ...]) -> None:
        self.function, self._argument_types = function, argument_types
        self._compiled: Callable[..., Any] | None = None

    def load(self) -> Callable[..., Any]:
        """Compile, or read numba's cache. Call it in `start`, to keep it out of the first frame."""
        if self._compiled is None:
            import numba.extending

            while _unregistered:
                numba.extending.register_jitable(error_model="numpy")(_unregistered.pop())
            types = tuple(_numba_type(text, vars(numba.types)) for text in self._argument_types)
            options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
            try:
                compiled = numba.njit(cache=True, **options)(self.function)
            except RuntimeError:
                # There is nowhere to keep a cache.
                compiled = numba.njit(**options)(self.function)
            compiled.compile(types)
            compiled.disable_compile()
            self._compiled = compiled
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load())(*arguments)


def kernel(*argument_types: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Declare a kernel by numba's names for its arguments; `const` marks a read-only array."""
    return lambda function: Kernel(function, argument_types)


def _numba_type(text: str, names: dict[str, Any]) -> Any:
    kind = eval(text.removeprefix("const "), dict(names))
    return kind.copy(readonly=True) if text.startswith("const ") else kind
