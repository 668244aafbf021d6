"""Compiled loops that load when a node starts, not when its module is imported."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import iscode, isfunction, ismodule
from pathlib import Path
from pickle import UnpicklingError
from threading import RLock
from types import CodeType
from typing import Any, TypeVar

import numpy as np

from ..errors import ContractError
from .imports import neighbours

F = TypeVar("F", bound=Callable[..., Any])

# Nothing calls a kernel from C, and the wrapper for that takes time to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_ALLOCATIONS = {"empty", "zeros", "ones", "full"}

_preparations: list[Callable[[], object]] = []
_helpers: set[Callable[..., Any]] = set()
_preparing = RLock()
_postponed = ContextVar["list[Kernel] | None"]("postponed", default=None)


def before_compiling(prepare: Callable[[], object]) -> None:
    """Call `prepare` before the next kernel loads, for example to import a numba extension."""
    _preparations.append(prepare)


def helper(function: F) -> F:
    """Let kernels call this function. It stays plain Python for everyone else."""

    def register() -> None:
        from numba.extending import register_jitable

        # Each inlined copy is optimised anew, and beside an allocation a call costs nothing.
        inline = _ALLOCATIONS.isdisjoint(_names_in(function.__code__))
        register_jitable(**_OPTIONS, forceinline=inline)(function)

    before_compiling(register)
    _helpers.add(function)
    return function


@contextmanager
def postponed() -> Iterator[list["Kernel"]]:
    """Collect the kernels whose `load` is called inside the block, instead of loading them."""
    asked: list[Kernel] = []
    token = _postponed.set(asked)
    try:
        yield asked
    finally:
        _postponed.reset(token)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would walk numba's many objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Kernel:
    """A plain function that numba compiles for one signature, without the GIL."""

    def __init__(self, function: Callable[..., Any], argument_types: tuple[str, ...]) -> None:
        self.function, self._argument_types = function, argument_types
        self._compiled: Callable[..., Any] | None = None

    def load(self) -> None:
        """Compile, or read numba's cache. Call it in `start`, to keep it out of the first frame."""
        if self._compiled is None:
            asked = _postponed.get()
            self._load() if asked is None else asked.append(self)

    def __call__(self, *arguments: Any) -> Any:
        try:
            return (self._compiled or self._load())(*arguments)
        except TypeError as error:
            if not str(error).startswith("No matching definition"):
                raise
            raise ContractError(
                f"kernel '{self.function.__name__}' takes ({', '.join(self._argument_types)}), but "
                f"was given ({str(error).partition('type(s) ')[2]}). A read-only array, as any "
                "message's is, needs `const` before its type."
            ) from None

    @_without_collection()
    def _load(self) -> Callable[..., Any]:
        import numba

        with _preparing:
            while _preparations:
                _preparations.pop()()
        code = self.function.__code__
        who = f"kernel '{code.co_name}' ({code.co_filename}:{code.co_firstlineno})"
        types = tuple(_numba_type(text, vars(numba.types), who) for text in self._argument_types)
        # numba's cache goes by name and watches one file. A helper or a constant from another
        # would stay as it was, after an edit or an upgrade.
        sources = _digest_of_sources(self.function)
        checks = "_checked" if vars(numba.config)["BOUNDSCHECK"] else ""
        self.function.__qualname__ = f"{self.function.__name__}_{sources}{checks}"
        plain = vars(numba.config)["DISABLE_JIT"]
        try:
            compiled = self._compiled = self.function if plain else _compiled(self.function, types)
        except numba.core.errors.NumbaError as error:
            raise ContractError(f"{who} does not compile: {str(error).strip()}") from None
        return compiled


def kernel(*argument_types: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Declare a kernel by numba's names for its arguments; `const` marks a read-only array.

    Call its `load()` in the node's `start`.
    """
    return lambda function: Kernel(function, argument_types)


def _compiled(function: Callable[..., Any], types: tuple[Any, ...]) -> Any:
    import numba

    options: dict[str, Any] = {"nogil": True, **_OPTIONS}
    try:
        compiled = numba.njit(cache=True, **options)(function)
        try:
            compiled.compile(types)
        except (EOFError, UnpicklingError, ImportError):
            # The cache is damaged, or names a module that is gone. With nothing compiled yet,
            # this only empties it.
            compiled.recompile()
            compiled.compile(types)
    except (RuntimeError, OSError):
        # There is nowhere to keep a cache, or the disk is full.
        compiled = numba.njit(**options)(function)
        compiled.compile(types)
    compiled.disable_compile()
    return compiled


def _digest_of_sources(function: Callable[..., Any]) -> str:
    """Hash a kernel's constants, its file, its helpers' files and all that those files import."""
    functions: list[Any] = [function]
    constants: list[object] = []
    for each in functions:
        names = _names_in(each.__code__)
        used = [each.__globals__.get(name) for name in names]
        used += [vars(module).get(name) for module in filter(ismodule, used) for name in names]
        functions += [f for f in filter(isfunction, used) if f in _helpers and f not in functions]
        constants += map(_constant, used)
    # numba's cache imports these modules by name, and a graph's files have no lasting one.
    modules = [each.__module__ for each in functions]
    digest = hashlib.sha256(repr([modules, constants]).encode())
    files = dict.fromkeys(Path(each.__code__.co_filename) for each in functions)
    imported = [other for file in files for other in neighbours(file)]
    for path in dict.fromkeys([Path(__file__), *files, *imported]):
        digest.update(path.read_bytes() if path.is_file() else b"")
    return digest.hexdigest()[:8]


def _names_in(code: CodeType) -> list[str]:
    """List the globals and attributes that code names, also in its inner functions."""
    return [*code.co_names, *(n for c in filter(iscode, code.co_consts) for n in _names_in(c))]


def _constant(value: object) -> object:
    """Describe a global that numba freezes into the compiled code, or return None for another."""
    if isinstance(value, tuple):
        return list(map(_constant, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, value.tobytes()
    return value if isinstance(value, int | float | complex | str | bytes | type) else None


def _numba_type(text: str, names: dict[str, Any], who: str) -> Any:
    try:
        kind = eval(text.removeprefix("const "), dict(names))
    except (NameError, SyntaxError):
        example = "such as 'float64' or 'const uint8[:, ::1]'"
        raise ContractError(
            f"{who} has '{text}', which is no type of numba's, {example}."
        ) from None
    return kind.copy(readonly=True) if text.startswith("const ") else kind
