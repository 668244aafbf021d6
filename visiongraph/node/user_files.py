"""Runs the Python files that a graph imports."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

_loaded: dict[Path, tuple[bytes, ModuleType]] = {}
_folders: set[Path] = set()


def import_file(path: Path) -> ModuleType:
    """The file as a module: run once, and again when its text has changed."""
    path = path.resolve()
    source = path.read_bytes()
    # If a neighbour or the user's script has imported it, its classes must stay the same ones.
    if path not in _loaded and _file_of(sys.modules.get(path.stem)) == path:
        _loaded[path] = source, sys.modules[path.stem]
    if path not in _loaded or _loaded[path][0] != source:
        # Not under its own name, where a `coverage.py` would stand in for the library.
        name = "visiongraph_import_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        with _neighbours_of(path):
            exec(compile(source, path, "exec"), vars(module))
        _loaded[path] = source, module
    return _loaded[path][1]


def _file_of(module: ModuleType | None) -> Path | None:
    file = getattr(module, "__file__", None)
    return Path(file).resolve() if file else None


@contextmanager
def _neighbours_of(path: Path) -> Iterator[None]:
    """Let the file import the files beside it, as a script can."""
    folder = path.parent
    _folders.add(folder)
    for neighbour in folder.glob("*.py"):
        known = _file_of(sys.modules.get(neighbour.stem))
        if known and known.parent in _folders - {folder}:
            del sys.modules[neighbour.stem]
    lent = {
        other.stem: module
        for other, (_, module) in _loaded.items()
        if other.parent == folder and other != path and other.stem not in sys.modules
    }
    sys.modules.update(lent)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        for name in lent:
            sys.modules.pop(name, None)
