"""Copies the nodes that a script or notebook defines into a module that a graph can import.

The script itself cannot be imported, since that would run it again.
"""

import ast
import builtins
import inspect
import linecache
import symtable
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any

from ..errors import InputError
from ..node import as_node

_REMEDY = "Move the node into a .py file of its own, and import it from there."
_Definition = ast.FunctionDef | ast.ClassDef


def importable_file(name: str, kind: Any) -> Path | None:
    """Return the file of the top-level module that exports `kind` as `name`, if there is one."""
    module = _module_offering(kind, name)
    return Path(module.__file__) if module and module.__file__ and not module.__package__ else None


def module_text(kinds: Mapping[str, Any]) -> str:
    copier = _Copier()
    for name, kind in kinds.items():
        copier.bind(name, kind)
    imports = sorted(copier.imports, key=lambda s: ("__future__" not in s, s[0] != "i", s))
    return "\n\n\n".join(filter(None, ["\n".join(imports), *copier.statements])) + "\n"


def _module_offering(value: Any, name: str) -> ModuleType | None:
    """Find the outermost package or module that exports a value, other than the running script."""
    steps = str(getattr(value, "__module__", None) or "__main__").split(".")
    modules = (sys.modules.get(".".join(steps[:n])) for n in range(1, len(steps) + 1))
    offering = (module for module in modules if module and getattr(module, name, None) is value)
    importable = (module for module in offering if getattr(module, "__spec__", None))
    return next((module for module in importable if module.__name__ != "__main__"), None)


class _Copier:
    def __init__(self) -> None:
        self.imports: set[str] = set()
        self.statements: list[str] = []
        self._bound: dict[str, Any] = {}

    def bind(self, name: str, value: Any) -> None:
        """Make the name mean this value in the new module."""
        if name in self._bound:
            if self._bound[name] is not value:
                raise InputError(
                    f"cannot save the graph: its nodes use two things called `{name}`. Rename one."
                )
            return
        self._bound[name] = value
        real_name = getattr(value, "__name__", name)
        if isinstance(value, ModuleType):
            self.imports.add(f"import {real_name}{f' as {name}' * (real_name != name)}")
        elif module := _module_offering(value, real_name):
            alias = f" as {name}" * (real_name != name)
            self.imports.add(f"from {module.__name__} import {real_name}{alias}")
        elif inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value)):
            self._copy(name, value)
        else:
            self.statements.append(f"{name} = {self._literal(name, value)}")

    def _literal(self, name: str, value: Any) -> str:
        if isinstance(value, PurePath):
            self.bind("Path", Path)
            return f"Path({str(Path(value).absolute())!r})"
        if isinstance(value, float):
            return repr(float(value)) if abs(value) < float("inf") else f"float('{value}')"
        with suppress(ValueError, SyntaxError, TypeError):
            if ast.literal_eval(repr(value)) == value:
                return repr(value)
        raise InputError(
            f"cannot save the graph: a node uses `{name}`, which is a {type(value).__name__} and "
            f"cannot be written as text. {_REMEDY}"
        )

    def _copy(self, name: str, value: Any) -> None:
        is_wrapped = isinstance(value, type) and vars(value).get("_from_function", False)
        defined = inspect.unwrap(value.process if is_wrapped else value)
        source, is_postponed = _source_of(defined)
        self.imports |= {"from __future__ import annotations"} if is_postponed else set()
        scope = _scope_of(defined)
        for used in _names_used(source):
            if used not in scope and not hasattr(builtins, used) and used != defined.__name__:
                raise InputError(
                    f"cannot save the graph: `{name}` uses `{used}`, which is not defined."
                )
            if used in scope and used != defined.__name__:
                self.bind(used, scope[used])
        self.imports |= set(_submodules(source, scope))
        if is_wrapped and not source.startswith("@"):
            self.bind("as_node", as_node)
            source += f"\n\n\n{name} = as_node({defined.__name__})"
        elif name != defined.__name__:
            raise InputError(
                f"cannot save the graph: it has two nodes called `{defined.__name__}`. Rename one."
            )
        self.statements.append(source)


def _functions_of(defined: Any) -> list[Any]:
    """List the functions in a definition's source, which leaves out generated methods."""
    members = vars(defined).values() if isinstance(defined, type) else [defined]
    plain = (inspect.unwrap(getattr(member, "__func__", member)) for member in members)
    local = (f for f in plain if inspect.isfunction(f) and f.__module__ == defined.__module__)
    return [function for function in local if linecache.getlines(function.__code__.co_filename)]


def _scope_of(defined: Any) -> dict[str, Any]:
    scope = dict(vars(sys.modules.get(defined.__module__, builtins)))
    for function in _functions_of(defined):
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        scope |= function.__globals__ | {name: cell.cell_contents for name, cell in cells}
    return scope


def _source_of(defined: Any) -> tuple[str, bool]:
    """Return a definition's source, and whether its annotations are postponed.

    `inspect.getsource` would not find a class that a notebook defines.
    """
    codes = [function.__code__ for function in _functions_of(defined)]
    module_file = getattr(sys.modules.get(defined.__module__), "__file__", None)
    # A notebook's cells are in the cache, the newest last.
    known = [code.co_filename for code in codes[:1]] or [module_file] * bool(module_file)
    for file in known or [*reversed(linecache.cache)]:
        lines = linecache.getlines(str(file))
        with suppress(SyntaxError):
            tree = ast.parse("".join(lines))
            is_postponed = any(getattr(part, "module", "") == "__future__" for part in tree.body)
            for found in reversed([n for n in ast.walk(tree) if isinstance(n, _Definition)]):
                first = min(part.lineno for part in (found, *found.decorator_list))
                last = found.end_lineno or 0
                has_codes = all(first <= code.co_firstlineno <= last for code in codes)
                if found.name == defined.__name__ and has_codes:
                    return textwrap.dedent("".join(lines[first - 1 : last])).rstrip(), is_postponed
    raise InputError(
        f"cannot save the graph: the source of `{defined.__name__}` cannot be found. {_REMEDY}"
    )


def _names_used(source: str) -> Iterator[str]:
    """Yield the global names that the source reads."""
    tables = [symtable.symtable(source, "node", "exec")]
    for table in tables:
        tables += table.get_children()
        for symbol in table.get_symbols():
            is_special = symbol.get_name().startswith(("__", "."))
            if symbol.is_global() and symbol.is_referenced() and not is_special:
                yield symbol.get_name()


def _submodules(source: str, scope: Mapping[str, Any]) -> Iterator[str]:
    """Yield the imports of submodules: `scipy.ndimage.label` needs `import scipy.ndimage`."""
    for dotted in (ast.unparse(n) for n in ast.walk(ast.parse(source)) if type(n) is ast.Attribute):
        if dotted in sys.modules and isinstance(scope.get(dotted.partition(".")[0]), ModuleType):
            yield f"import {dotted}"
