"""The limit on a whole graph's values. A few small files can stand for any number of them."""

from pathlib import Path

from ..errors import InputError
from .located import DEEPEST, Item

MOST_IN_ALL = 500_000
_CHARACTERS_A_VALUE = 100


class Budget:
    """Counts a subgraph's file each time that it is used, and a parameter wherever it is put in."""

    def __init__(self, top: Path) -> None:
        self._top, self._spent = top, 0

    def spend(self, text: str) -> None:
        """Count one value, and more for a long text."""
        self._spent += 1 + len(text) // _CHARACTERS_A_VALUE
        if self._spent > MOST_IN_ALL:
            raise InputError(
                f"{self._top} is too large: over {MOST_IN_ALL:,} values in all, counting each use "
                "of a subgraph or a parameter."
            )

    def spend_on(self, item: Item, depth: int = 0) -> None:
        """Count the item and all that is in it."""
        if depth > DEEPEST:
            raise InputError(
                f"{self._top} is too large: a parameter's value is nested over {DEEPEST} deep."
            )
        self.spend(item.text or "")
        if item.in_file and isinstance(item.value, dict | list):
            for inner in item.value.values() if isinstance(item.value, dict) else item.value:
                self.spend_on(inner, depth + 1)
