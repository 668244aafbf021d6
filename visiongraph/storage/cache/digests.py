"""Digests of files and of a node's code."""

import ast
import hashlib
import inspect
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...node import Node
from ...node.registry import node_packages, nodes_in
from ...node.user_files import neighbours

_LIBRARIES = "numpy", "scipy", "numba", "av", "onnxruntime", "torch", "transformers"


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=repr).encode()).hexdigest()[:40]


def content_digest(path: Path) -> str:
    """The digest of a file, or of all the files under a folder."""
    if path.is_dir():
        files = (p for p in sorted(path.rglob("*")) if p.is_file() and "__pycache__" not in p.parts)
        return digest([(p.relative_to(path), content_digest(p)) for p in files])
    status = path.stat()
    return _read(path.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=2**16)
def _read(path: Path, *unchanged: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@cache
def environment_digest() -> str:
    import cv2

    versions = [cv2.__version__]
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions.append(version(name))
    return digest(versions, _package_digest("visiongraph"))


@cache
def _package_digest(name: str) -> str:
    """The digest of a package's files, taken once in a process, as its code is imported once."""
    return digest([content_digest(place) for place in _places(name)])


def _places(package: str) -> list[Path]:
    """The folders of a package, or the file of a module, found without importing it."""
    if folders := getattr(sys.modules.get(package), "__path__", None):
        return list(map(Path, folders))
    spec = find_spec(package)
    if spec and spec.submodule_search_locations:
        return list(map(Path, spec.submodule_search_locations))
    return [Path(spec.origin)] if spec and spec.origin else []


def _called_digests(sources: Iterable[bytes]) -> list[str]:
    """Code that uses `as_function` may call any installed node, with no import to show which."""
    calls_nodes = any(b"as_function" in source for source in sources)
    return list(map(_package_digest, node_packages())) if calls_nodes else []


@cache
def _called_by_package(name: str) -> list[str]:
    files = (file for folder in _places(name) for file in folder.rglob("*.py"))
    return _called_digests(map(Path.read_bytes, files))


def code_digest(cls: type[Node]) -> str | None:
    """The digest of a node's code, or None if it has no file or may be a closure."""
    module, function = sys.modules.get(cls.__module__), inspect.unwrap(cls.process)
    file = getattr(module, "__file__", None)
    if module is None or file is None or "<locals>" in cls.__qualname__ + function.__qualname__:
        return None
    if module.__package__:
        top = module.__package__.partition(".")[0]
        called = _called_by_package(top)
        return digest(_package_digest(top), cls.__module__, cls.__qualname__, *called)
    source = getattr(module, "__source__", None) or Path(file).read_bytes()
    others = {name for name, other in nodes_in(module).items() if other is not cls}
    beside = neighbours(Path(file))
    called = _called_digests([source, *map(Path.read_bytes, beside)])
    helpers = [*map(content_digest, beside), *called]
    return digest(_without(others, source), helpers, cls.__qualname__)


def _without(nodes: set[str], source: bytes) -> list[str]:
    """The file's statements, without the definitions of `nodes` that nothing else uses."""
    statements = ast.parse(source).body
    while True:
        kept = [s for s in statements if getattr(s, "name", None) not in nodes]
        used = {n.id for s in kept for n in ast.walk(s) if isinstance(n, ast.Name)} & nodes
        if not used:
            return [ast.dump(statement) for statement in kept]
        nodes = nodes - used
