"""Writes a working node or graph file for the user to edit."""

import keyword
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from string import Template

import visiongraph

from ..errors import InputError, file_errors
from ..graph.catalog import find_graph, installed_graphs
from ..graph.variant_lines import variant_lines
from ..graph.writing import flow
from ..node.registry import snake_case
from ..paths import seen_from

_TEMPLATES = Path(__file__).with_name("templates")


def new_node(name: str) -> tuple[Path, Path]:
    """Write a node's module and its test, and return their paths."""
    path = Path(name)
    words = re.split(r"[-_ ]+", path.name.removesuffix(".py"))
    class_name = "".join(word[:1].upper() + word[1:] for word in words)
    module = snake_case(class_name)
    if not class_name.isidentifier() or keyword.iskeyword(class_name) or keyword.iskeyword(module):
        raise InputError(f"'{name}' cannot name a Python class and module. Try one like DropSmall.")
    if class_name in visiongraph.__all__:
        raise InputError(f"the name '{name}' would hide one that is in use. Try My{class_name}.")
    # The file must not hide a library. numba imports `coverage` wherever it finds one.
    library = module in (*sys.stdlib_module_names, "coverage")
    if library or (not path.with_name(f"{module}.py").exists() and find_spec(module)):
        module += "_node"
    source = path.with_name(f"{module}.py")
    test = path.with_name(f"test_{module}.py")
    fields = {"name": class_name, "module": module}
    _write({source: _filled("node.py", fields), test: _filled("test_node.py", fields)})
    return source, test


def new_graph(name: str, base: str | None = None) -> Path:
    """Write a small graph, or a variant of the graph `base`, and return its path."""
    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    _write({path: _variant(base, path) if base else _filled("graph.yaml", {})})
    return path


def _variant(base: str, path: Path) -> str:

    source = find_graph(base)
    fields = {"base": flow(base if base in installed_graphs() else seen_from(path.parent, source))}
    for section, lines in variant_lines(source).items():
        fields[section] = "".join(f"  # {line}\n" for line in lines)
    return _filled("variant.yaml", fields)


def _filled(template: str, fields: dict[str, str]) -> str:
    text = (_TEMPLATES / f"{template}.template").read_text(encoding="utf-8")
    return Template(text).safe_substitute(fields)


def _write(files: dict[Path, str]) -> None:
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already. Choose another name, or remove it.")
    for path, text in files.items():
        with file_errors(f"cannot write {path}"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
