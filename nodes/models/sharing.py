"""Loads a model once in a process, however many nodes use it."""

from collections.abc import Callable, Hashable
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_loading = RLock()


def shared(load: Callable[..., T], *arguments: Hashable) -> T:
    """Return `load(*arguments)`, or the result of an earlier such call that is still in use.

    A path among the arguments counts as another once its file changes. The result is freed with
    its last user, and must be safe for several threads.
    """
    key = load, *arguments, *(_version(path) for path in arguments if isinstance(path, Path))
    with _loading:
        result: T | None = _in_use.get(key)
        if result is None:
            result = _in_use[key] = load(*arguments)
        return result


def _version(path: Path) -> Hashable:
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        facts = [file.stat() for file in files]
    except OSError:
        return object()  # The loader says what is wrong with the file.
    return tuple((own.st_ino, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for own in facts)
