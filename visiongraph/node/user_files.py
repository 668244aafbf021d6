"""Runs the Python files that a graph imports."""

import ast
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
        # The cache goes by the text that ran, whatever has become of the file since.
        vars(module).update(__file__=str(path), __source__=source)
        with _neighbours_of(path):
            exec(compile(source, path, "exec"), vars(module))
        _loaded[path] = source, module
    return _loaded[path][1]


def neighbours(path: Path) -> list[Path]:
    """The Python files beside this one that it imports, or that those do; of a package, all."""
    found = [path.resolve()]
    for file in found:
        for statement in ast.walk(ast.parse(file.read_bytes())):
            names = (
                [alias.name for alias in statement.names]
                if isinstance(statement, ast.Import)
                else []
            )
            if isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
                names.append(statement.module)
            for top in (found[0].parent / name.partition(".")[0] for name in names):
                is_ours = top.name.startswith("visiongraph")
                own = [] if is_ours else [top.with_suffix(".py"), *sorted(top.rglob("*.py"))]
                found += [other for other in own if other.is_file() and other not in found]
    return found[1:]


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
