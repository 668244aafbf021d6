"""Finds the source files that a Python file depends on, so that caches notice edits to them."""

import ast
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

_INSTALLED = "site-packages", "dist-packages"


def neighbours(path: Path) -> list[Path]:
    """The files beside this one or in its package that it imports, or that those import.

    A package that is imported by its name counts with all its files. Libraries do not count.
    """
    path = path.resolve()
    top = path
    while (top.parent / "__init__.py").is_file() and top.parent != top:
        top = top.parent
    found = [path]
    for file in found:
        for level, module, names in _imports_in(file.read_bytes() if file.is_file() else b""):
            if level:
                reached = _relative(file.parents[:level][-1].joinpath(*module.split(".")), names)
            else:
                reached = _absolute(module.partition(".")[0], path, top)
            for other in reached:
                if other not in found and other.is_file():
                    found.append(other)
    return found[1:]


def _relative(base: Path, names: tuple[str, ...]) -> Iterator[Path]:
    if not base.is_dir():
        yield base.with_suffix(".py")
        return
    # Each name is a module or a package in that package, or comes from its `__init__`.
    for name in names:
        places = base / f"{name}.py", base / name / "__init__.py"
        yield next(filter(Path.is_file, places), base / "__init__.py")


def _absolute(name: str, path: Path, top: Path) -> Iterator[Path]:
    """List an import's candidate files: beside the script, or beside the top package."""
    if name == "visiongraph":
        return
    for folder in dict.fromkeys((path.parent, top.parent)):
        if folder.name not in _INSTALLED or name == top.name:
            yield folder / f"{name}.py"
            yield from sorted((folder / name).rglob("*.py"))


@lru_cache(maxsize=1024)
def _imports_in(source: bytes) -> list[tuple[int, str, tuple[str, ...]]]:
    """For each import, its leading dots, its module and the names that it takes from it."""
    try:
        statements: list[ast.AST] = [ast.parse(source)]
    except (SyntaxError, ValueError):
        # Whoever runs the file reports that.
        return []
    imports: list[tuple[int, str, tuple[str, ...]]] = []
    for statement in statements:
        if isinstance(statement, ast.Import):
            imports += [(0, alias.name, ()) for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            names = tuple(alias.name for alias in statement.names)
            imports.append((statement.level, statement.module or "", names))
        statements += [s for s in ast.iter_child_nodes(statement) if not isinstance(s, ast.expr)]
    return imports
