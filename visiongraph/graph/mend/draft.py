"""Changes to a graph's nodes, as the lines that the user would write."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ..access import Access
from ..catalog import installed_graphs
from ..located import Item, parse
from ..writing import flow

Edit = Mapping[str, dict[str, Any] | None]
"""The entries that a variant would have for the changed nodes, by name."""


@dataclass(frozen=True)
class Draft:
    """A graph file with some changes. A built-in one is changed by a new file that extends it."""

    path: Path
    document: dict[str, Any]
    builtin: str | None
    changes: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, path: Path, access: Access) -> Self:
        for name, installed in installed_graphs().items():
            if installed == path:
                return cls(Path("mended.yaml"), {"extends": name}, name)
        return cls(path, parse(access.text(path), path, []).value, None)

    def edited(self, edit: Edit) -> Self:
        changes = dict(self.changes)
        for name, change in edit.items():
            entry = dict(changes.get(name) or self._written_nodes.get(name) or {})
            for key, value in (change or {}).items():
                entry[key] = _entries(entry.get(key)) | value if isinstance(value, dict) else value
            changes[name] = None if change is None else entry
        return replace(self, changes=changes)

    @property
    def _written_nodes(self) -> dict[str, Any]:
        nodes = _entries(self.document.get("nodes"))
        return {name: item.value and _entries(item) for name, item in nodes.items()}

    @property
    def new_values(self) -> dict[str, Any]:
        """The changes as plain data, without what the file says already."""
        return {name: entry and _new_in(entry) for name, entry in self.changes.items()}

    @property
    def text(self) -> str:
        return flow(self.document | {"nodes": self._written_nodes | self.changes})

    @property
    def advice(self) -> str:
        if self.builtin and all(
            entry and entry.keys() == {"params"} for entry in self.changes.values()
        ):
            settings = (
                f"--set {name}.{key}={flow(value)}"
                for name, entry in self.changes.items()
                for key, value in entry["params"].items()
            )
            return f"To mend it, add {' '.join(settings)}."
        lines = "".join(f"\n  {name}: {flow(entry)}" for name, entry in self.changes.items())
        if None in self.changes.values():
            lines += "\n`null` drops a node that does not fit the changed graph."
        if self.builtin:
            lead = (
                f"To mend it, save these lines as a .yaml file, and use that for '{self.builtin}':"
            )
            return f"{lead}\nextends: {self.builtin}\nnodes:{lines}"
        lead = f"To mend it, put these nodes into {self.path}, in place of any of the same name:"
        return f"{lead}\nnodes:{lines}"


class DraftAccess(Access):
    """Reads the draft in place of its file."""

    def __init__(self, draft: Draft, access: Access) -> None:
        self._draft, self._access = draft, access

    def find(self, name: str, folder: Path) -> Path:
        return self._access.find(name, folder)

    def text(self, path: Path) -> str:
        return self._draft.text if path == self._draft.path else self._access.text(path)

    def admit(self, item: Item, path: Path) -> None:
        self._access.admit(item, path)


def _entries(value: Any) -> dict[str, Any]:
    value = value.value if isinstance(value, Item) else value
    return dict(value) if isinstance(value, dict) else {}


def _new_in(entry: dict[str, Any]) -> dict[str, Any]:
    fresh = {key: value for key, value in entry.items() if not isinstance(value, Item)}
    return {
        key: _new_in(value) if isinstance(value, dict) else value for key, value in fresh.items()
    }
