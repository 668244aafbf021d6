"""Locates each miss, false alarm and ID switch that the scores count."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .matched import matchings
from .pairing import Paired


class Mistake(NamedTuple):
    """A miss, false alarm or ID switch of one object, over consecutive frames."""

    kind: str
    id: int
    """The track's id for a false alarm, and else the labelled object's."""
    first: int
    """The index of the first frame."""
    box: list[float]
    """The box in the first frame."""
    other: int | None = None
    """For a switch, the track that takes over."""
    frames: int = 1


def mistakes_in(paired: Paired, threshold: float, step: int = 1) -> list[Mistake]:
    """All mistakes, sorted by first frame. Frames that are `step` apart count as consecutive."""
    found: list[Mistake] = []
    latest: dict[tuple[str, int], int] = {}
    for new in sorted(_per_frame(paired, threshold), key=lambda mistake: mistake.first):
        number = latest.get((new.kind, new.id))
        old = None if number is None or new.kind == "switch" else found[number]
        if number is not None and old and old.first + step * old.frames == new.first:
            found[number] = old._replace(frames=old.frames + 1)
        else:
            latest[new.kind, new.id] = len(found)
            found.append(new)
    return found


def _per_frame(paired: Paired, threshold: float) -> Iterator[Mistake]:
    none = np.empty(0, np.int64)
    unmatched = ((frame, none, none, none > 0) for frame in paired.one_sided)
    for frame, rows, columns, switched in (*matchings(paired, threshold), *unmatched):
        true = paired.true_given_ids[frame.true_ids].tolist()
        found = paired.found_given_ids[frame.found_ids].tolist()
        for kind, ids, boxes, matched in (
            ("miss", true, frame.true_boxes, rows),
            ("false alarm", found, frame.found_boxes, columns),
        ):
            for row in sorted(set(range(len(ids))) - set(matched.tolist())):
                yield Mistake(kind, ids[row], frame.index, boxes[row].round().tolist())
        for row, column in zip(rows[switched], columns[switched], strict=True):
            box = frame.true_boxes[row].round().tolist()
            yield Mistake("switch", true[row], frame.index, box, found[column])
