"""A graph as it was asked for, in a form that can go to another process or machine."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import Place, without_passwords
from ..graph import Graph, build_graph
from ..graph.bypass import without
from ..graph.catalog import installed_graphs, looks_like_path
from ..graph.located import Item, parse_option
from ..graph.settings import DEVICE
from ..messages.jsonl import jsonable
from ..node.params import map_leaves, plain
from ..node.user_files import forget_imports, neighbours
from ..paths import expanded
from ..runs.command import Asked


@dataclass(frozen=True)
class GraphSource:
    name: str
    settings: Mapping[str, str] = field(default_factory=dict)
    """The settings as typed after `--set`."""
    folder: Path = field(default_factory=Path.cwd)
    """The folder that relative paths in the name and the settings start from."""
    files: Mapping[Path, bytes] = field(default_factory=dict, repr=False)
    """The user's own graph files and code."""
    device: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict)
    """Further settings, as Python values."""
    without: tuple[str, ...] = ()
    """The nodes and parts that are bypassed."""

    @property
    def label(self) -> str:
        return f"{self.name} without {', '.join(self.without)}" if self.without else self.name

    def build(
        self, option: str = "--set", copied_to: Path | None = None, *, to_run: bool = True
    ) -> Graph:
        folder = _under(copied_to, self.folder) if copied_to else self.folder
        # Messages name a file as it was typed, where they can.
        folder = Path() if folder == Path.cwd() else folder
        items = {
            n: parse_option(text, f"{option} {n}={text}", folder)
            for n, text in self.settings.items()
        }
        place = Place("params", start=folder)
        items |= {name: Item(value, place, place) for name, value in self.params.items()}
        if self.device is not None:
            items[DEVICE] = parse_option(self.device, f"--device {self.device}", folder)
        name: str | Path = self.name
        if folder != Path() and (looks_like_path(self.name) or name not in installed_graphs()):
            path = expanded(name)
            name = _under(copied_to, path) if copied_to and path.is_absolute() else folder / path
        graph = build_graph(name, items, to_run=to_run)
        return without(graph, self.without) if self.without else graph

    def asked(self) -> Asked:
        """Return the name and settings as they would be typed, without any password."""
        typed = {name: json.dumps(jsonable(plain(value))) for name, value in self.params.items()}
        device = {} if self.device is None else {DEVICE: self.device}
        settings = {**self.settings, **typed, **device}
        hidden = {name: without_passwords(text) for name, text in settings.items()}
        return Asked(self.name, hidden, str(self.folder))

    def with_settings(self, settings: Mapping[str, str]) -> "GraphSource":
        return replace(self, settings={**self.settings, **settings})

    def packed(self, option: str = "--set") -> "GraphSource":
        """Check the graph and take a snapshot of its files, so a later edit changes nothing."""
        installed = {path.resolve() for path in installed_graphs().values()}
        paths = {path.resolve() for path in self.build(option).files} - installed
        paths |= {other for path in paths if path.suffix == ".py" for other in neighbours(path)}
        files = {path: path.read_bytes() for path in paths}
        return replace(self, folder=self.folder.resolve(), files=files)

    @contextmanager
    def unpacked(self) -> Iterator[Graph]:
        """Build the graph from its files if they are unchanged, or else from the snapshot."""
        # What a user's file has stored in its globals must not reach the next input.
        forget_imports()
        if all(path.is_file() and path.read_bytes() == data for path, data in self.files.items()):
            yield self.build()
            return
        with TemporaryDirectory(prefix="visiongraph-") as name:
            root = Path(name)
            _under(root, self.folder).mkdir(parents=True, exist_ok=True)
            for path, data in self.files.items():
                _under(root, path).parent.mkdir(parents=True, exist_ok=True)
                _under(root, path).write_bytes(data)
            graph = self.build(copied_to=root)
            for node in graph.at_work():
                node.params = map_leaves(node.params, Path, lambda path: _outside(root, path))
            yield graph


def _under(root: Path, path: Path) -> Path:
    """Map an absolute path into `root`. Its anchor, a drive on Windows, becomes a folder."""
    return root / path.anchor.encode().hex() / path.relative_to(path.anchor)


def _outside(root: Path, path: Path) -> Path:
    """Map a path under `root` back, since models and other data files are not in the snapshot."""
    if not path.is_relative_to(root):
        return path
    anchor, *rest = path.resolve().relative_to(root.resolve()).parts
    return Path(bytes.fromhex(anchor).decode(), *rest)
