"""One use of one graph file, and what its names mean."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from ..node.ports import Port
from .file import GraphFile
from .located import Item
from .namespace import Namespace


@dataclass(eq=False, repr=False)
class Scope:
    file: GraphFile
    prefix: str
    chain: tuple[Path, ...]
    names: Namespace
    inputs: dict[str, Port]
    params: dict[str, Item] = field(default_factory=dict)
    passing: dict[str, Item] = field(default_factory=dict)
    """The settings that the file does not declare, on their way to a part inside it."""

    def params_for(self, item: Item) -> dict[str, Item]:
        """What `$name` means in an item. In a change to an inner node, the writer's come first."""
        outer: dict[str, Item] = item.home.params if item.home else {}
        return self.params | {
            name: value
            for name, value in outer.items()
            if value.value is not None or name not in self.params
        }


def at_home(item: Item, scope: Scope) -> Item:
    """A node's entry, marked with the scope that wrote it, for use inside a subgraph."""

    def marked(inner: Item, depth: int) -> Item:
        if inner.home:
            return inner
        value = inner.value
        if depth and isinstance(value, dict):
            value = {key: marked(entry, depth - 1) for key, entry in value.items()}
        return replace(inner, value=value, home=scope)

    # An entry holds keys, and `inputs` and `params` hold names. A value may be any mapping.
    return marked(item, 2)
