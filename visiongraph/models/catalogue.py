"""The names that a parameter accepts in place of a model's path."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator


@dataclass(frozen=True)
class Published:
    """A model as its makers publish it."""

    task: str
    address: str
    size: int
    sha256: str
    licence: str
    graph_without_it: str
    """A graph for the same job that needs no download."""
    mirrors: tuple[str, ...] = ()
    """Further URLs of the same file, under any name."""

    @property
    def file_name(self) -> str:
        return self.address.rpartition("/")[2]


@cache
def catalogue() -> dict[str, Published]:
    """Read the entry points `visiongraph.models`, each a map from names to `Published` fields."""
    tables = (entry.load() for entry in entry_points(group="visiongraph.models"))
    return {name: Published(**facts) for table in tables for name, facts in table.items()}


class ModelName(str):
    """A parameter's value that is a name in the catalogue."""

    __slots__ = ()


def _name_or_path(value: str | Path) -> ModelName | Path:
    return ModelName(value) if isinstance(value, str) and value in catalogue() else Path(value)


Model = Annotated[str | Path, AfterValidator(_name_or_path)]
"""The type of a parameter that takes a name or a path. `model_file` gives its file."""
