"""How the files of a graph are reached."""

from pathlib import Path

from ..text import read_text
from .catalog import find_graph
from .located import MOST_BYTES, Item


class Access:
    """Reads any file from disk. The studio has a stricter subclass."""

    def find(self, name: str, folder: Path) -> Path:
        return find_graph(name, folder)

    def text(self, path: Path) -> str:
        return read_text(path, MOST_BYTES)

    def admit(self, item: Item, path: Path) -> None:
        """Raise a GraphError if the file that `item` names may not be included or imported."""


ON_DISK = Access()
