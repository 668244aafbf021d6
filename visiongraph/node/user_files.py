"""Runs the Python files that a graph imports."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType

_loaded: dict[Path, tuple[dict[Path, bytes], ModuleType]] = {}
"""With each module, the text of its file and of the neighbours that it imports."""
_folders: set[Path] = set()


def import_file(path: Path) -> ModuleType:
    """The file as a module: run once, and again when it or a neighbour that it imports changes."""
    path = path.resolve()
    texts = {file: file.read_bytes() for file in (path, *neighbours(path))}
    # If a neighbour or the user's script has imported it, its classes must stay the same ones.
    if path not in _loaded and _file_of(sys.modules.get(path.stem)) == path:
        _loaded[path] = texts, sys.modules[path.stem]
    if path not in _loaded or _loaded[path][0] != texts:
        if path in _loaded and any(
            texts.get(f) != t for f, t in _loaded[path][0].items() if f != path
        ):
            _forget(texts.keys() - {path})
        # Not under its own name, where a `coverage.py` would stand in for the library.
        digest = hashlib.sha256(b"".join((bytes(path), *texts.values()))).hexdigest()
        name = f"visiongraph_import_{digest[:16]}"
        module = sys.modules[name] = ModuleType(name)
        # The cache goes by the text that ran, whatever has become of the file since.
        vars(module).update(__file__=str(path), __source__=texts[path])
        with _neighbours_of(path):
            exec(compile(texts[path], path, "exec"), vars(module))
        _loaded[path] = texts, module
    return _loaded[path][1]


def _forget(files: set[Path]) -> None:
    """So that the next import runs them again."""
    stems = {file.parent.name if file.stem == "__init__" else file.stem for file in files}
    for name, module in list(sys.modules.items()):
        if name.rpartition(".")[2] in stems and _file_of(module) in files:
            del sys.modules[name]
    for file in files:
        _loaded.pop(file, None)
        # Python takes its compiled copy for current if the size and the second are the same.
        with suppress(OSError):
            Path(cache_from_source(str(file))).unlink()


def neighbours(path: Path) -> list[Path]:
    """The Python files beside this one that it imports, or that those do; of a package, all."""
    found = [path.resolve()]
    for file in found:
        for statement in _imports_in(file.read_bytes()):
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


@lru_cache(maxsize=256)
def _imports_in(source: bytes) -> list[ast.AST]:
    """Its imports. A file that is no Python has none, and is reported by whoever runs it."""
    try:
        return [
            p for p in ast.walk(ast.parse(source)) if isinstance(p, ast.Import | ast.ImportFrom)
        ]
    except (SyntaxError, ValueError):
        return []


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
