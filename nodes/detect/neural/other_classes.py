"""Notices a model that sees only other classes than those asked for."""

from collections import Counter

from visiongraph.toolkit import Array

from .layouts import Rows

_CONFIDENT, _LEAST_RUNS, _MOST_NAMED = 0.5, 3, 3


class OtherClasses:
    def __init__(self, wanted: Array, every: Array) -> None:
        self._wanted, self._every = set(wanted.tolist()), every
        self._has_found = False
        self._seen: list[int] = []
        """The first hundred or so classes seen. A list is safe for several threads to extend."""

    def see(self, rows: Rows) -> None:
        if self._has_found:
            return
        classes = set(rows.best(self._every, _CONFIDENT)[2].tolist())
        if classes & self._wanted:
            self._has_found = True
        elif len(self._seen) < 100:
            self._seen.extend(classes)

    def seen_instead(self) -> list[int]:
        """The commonest classes, if none of the wanted ones was ever seen clearly."""
        common = Counter(self._seen).most_common(_MOST_NAMED)
        return [number for number, runs in common if runs >= _LEAST_RUNS and not self._has_found]
