"""Runs the Python files that a graph imports."""

import hashlib
import marshal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType

from ..kernels.imports import neighbours

__all__ = ["forget_imports", "import_file", "neighbours"]

_loaded: dict[Path, tuple[dict[Path, bytes], ModuleType]] = {}
"""For each file, its text and that of the neighbours that it imports, and its module."""
_folders: set[Path] = set()
_BYTECODE_HEADER = 16


def import_file(path: Path) -> ModuleType:
    """Import a file. It runs again only when it or a neighbour that it imports has changed."""
    path = path.resolve()
    texts = {file: file.read_bytes() for file in (path, *neighbours(path))}
    # If a neighbour or the user's script has imported it, its classes must stay the same ones.
    if path not in _loaded:
        if any(_is_edited_since_import(file, text) for file, text in texts.items()):
            _forget(texts.keys() - {path})
        elif _file_of(sys.modules.get(path.stem)) == path:
            _loaded[path] = texts, sys.modules[path.stem]
    if path not in _loaded or _loaded[path][0] != texts:
        before = _loaded[path][0] if path in _loaded else {}
        if any(texts.get(file) != text for file, text in before.items() if file != path):
            _forget(texts.keys() - {path})
        _drop_bytecode(texts.keys() - {path})
        # Under its file's name, a user's `coverage.py` would shadow the library.
        digest = hashlib.sha256(b"".join((bytes(path), *texts.values()))).hexdigest()
        name = f"visiongraph_import_{digest[:16]}"
        module = sys.modules[name] = ModuleType(name)
        # The result cache hashes the text that ran, even if the file has changed since.
        vars(module).update(__file__=str(path), __source__=texts[path])
        with _neighbours_of(path):
            exec(compile(texts[path], path, "exec"), vars(module))
        _loaded[path] = texts, module
    return _loaded[path][1]


def forget_imports() -> None:
    """Make every file run again on its next import, so that no state reaches the next run."""
    _forget({file for texts, _ in _loaded.values() for file in texts})


def _is_edited_since_import(file: Path, text: bytes) -> bool:
    """Whether Python has imported the file, and the bytecode that it left is of another text."""
    if sys.dont_write_bytecode or _file_of(sys.modules.get(file.stem)) != file:
        return False
    with suppress(OSError, ValueError, EOFError):
        ran = marshal.loads(Path(cache_from_source(str(file))).read_bytes()[_BYTECODE_HEADER:])
        return bool(ran != compile(text, file, "exec"))
    return False


def _forget(files: set[Path]) -> None:
    """Unload these files, so that the next import runs them again."""
    stems = {file.parent.name if file.stem == "__init__" else file.stem for file in files}
    for name, module in list(sys.modules.items()):
        if name.rpartition(".")[2] in stems and _file_of(module) in files:
            del sys.modules[name]
    for file in files:
        _loaded.pop(file, None)


def _drop_bytecode(files: set[Path]) -> None:
    """Delete cached bytecode, which Python trusts if a file's size and second are unchanged."""
    for file in files:
        with suppress(OSError):
            Path(cache_from_source(str(file))).unlink()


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
