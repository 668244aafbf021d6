"""A manager's rules in words, which `visiongraph explain` prints."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from visiongraph import Status, Tracks
from visiongraph.toolkit import Array


class Rule(NamedTuple):
    """One cause of a status."""

    status: int
    """The `Status` that the rule gives, or `ENDED`."""
    applies: Array | bool
    """For each track, whether the rule's condition holds."""
    words: str
    """The reason. A column's name in braces, as in `{hits}`, stands for the track's value."""


def in_words(rules: Iterable[Rule], tracks: Tracks, status: Array, born: Array) -> dict[int, str]:
    """For each track that was not simply confirmed and stays so, the first rule that fits it."""
    words: dict[int, str] = {}
    is_news = born | (status != Status.CONFIRMED) | (tracks.status != status) | ~tracks.seen
    for rule in rules:
        for row in np.flatnonzero(is_news & (status == rule.status) & rule.applies):
            words.setdefault(int(tracks.ids[row]), _filled_in(rule.words, tracks, int(row)))
    return words


def _filled_in(words: str, tracks: Tracks, row: int) -> str:
    """A typo is told in the reason's place, so that it costs no other explanation."""
    try:
        return words.format_map({name: column[row] for name, column in tracks.columns.items()})
    except KeyError as error:
        fault = f"names {error}, which is no column. The columns are {', '.join(tracks.columns)}"
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        fault = f"cannot be filled in: {error}"
    return f'its rule "{words}" {fault}'
