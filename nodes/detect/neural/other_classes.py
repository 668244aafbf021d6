"""Notices a model that sees only other classes than those asked for."""

from collections import Counter

from visiongraph.toolkit import Array

from .layouts import Rows

_SURE, _LEAST_LOOKS, _MOST_NAMED = 0.5, 3, 3


class OtherClasses:
    def __init__(self, wanted: Array, every: Array) -> None:
        self._wanted, self._every = set(wanted.tolist()), every
        self._has_found = False
        self._seen: list[int] = []
        """A list, since several threads add to it. It stops growing at a hundred."""

    def see(self, rows: Rows) -> None:
        if self._has_found:
            return
        classes = set(rows.best(self._every, _SURE)[2].tolist())
        if classes & self._wanted:
            self._has_found = True
        elif len(self._seen) < 100:
            self._seen.extend(classes)

    def seen_instead(self) -> list[int]:
        """The commonest classes, if none of the wanted ones was ever seen clearly."""
        common = Counter(self._seen).most_common(_MOST_NAMED)
        return [own for own, looks in common if looks >= _LEAST_LOOKS and not self._has_found]
