"""Locates each miss, false alarm and ID switch that the scores count."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..text import counted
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
    before: int | None = None
    """For a switch, the track that followed the object until then."""
    before_until: int | None = None
    """The index of the last frame in which that track matched the object."""

    def plain(self) -> dict[str, Any]:
        """The fields, and under "words" a sentence that tells the mistake."""
        length, labelled = counted(self.frames, "frame"), f"labelled object {self.id}"
        words = {
            "miss": f"{labelled} has no track for {length}",
            "false alarm": f"track {self.id} follows nothing that is labelled, for {length}",
            "switch": f"{labelled} passes from track {self.before} to track {self.other}",
        }
        return self._asdict() | {"words": words[self.kind]}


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


def worst_first(mistakes: Iterable[Mistake]) -> list[Mistake]:
    """The switches in the order of time, and then the other mistakes from the longest on."""
    return sorted(mistakes, key=lambda m: (m.kind != "switch", -m.frames, m.first))


def switches_in(paired: Paired, threshold: float) -> list[dict[str, Any]]:
    """Each ID switch as plain data. Frames count from 1, as they do in `tracks.txt`."""
    found = sorted(_switches(paired, threshold), key=lambda switch: (switch.first, switch.id))
    return [
        {
            "frame": switch.first + 1,
            "object": switch.id,
            "old_track": switch.before,
            "new_track": switch.other,
            "old_last_frame": (switch.before_until or 0) + 1,
        }
        for switch in found
    ]


def _switches(paired: Paired, threshold: float) -> Iterator[Mistake]:
    last_track, last_frame = np.zeros((2, len(paired.true_lengths)), np.int64)
    for frame, rows, columns, switched in matchings(paired, threshold):
        true, found = frame.true_ids[rows], paired.found_given_ids[frame.found_ids[columns]]
        for row, which, track in zip(rows[switched], true[switched], found[switched], strict=True):
            yield Mistake(
                kind="switch",
                id=int(paired.true_given_ids[which]),
                first=frame.index,
                box=frame.true_boxes[row].round().tolist(),
                other=int(track),
                before=int(last_track[which]),
                before_until=int(last_frame[which]),
            )
        last_track[true], last_frame[true] = found, frame.index


def _per_frame(paired: Paired, threshold: float) -> Iterator[Mistake]:
    none = np.empty(0, np.int64)
    unmatched = ((frame, none, none, none > 0) for frame in paired.one_sided)
    for frame, rows, columns, _ in (*matchings(paired, threshold), *unmatched):
        true = paired.true_given_ids[frame.true_ids].tolist()
        found = paired.found_given_ids[frame.found_ids].tolist()
        for kind, ids, boxes, matched in (
            ("miss", true, frame.true_boxes, rows),
            ("false alarm", found, frame.found_boxes, columns),
        ):
            for row in sorted(set(range(len(ids))) - set(matched.tolist())):
                yield Mistake(kind, ids[row], frame.index, boxes[row].round().tolist())
    yield from _switches(paired, threshold)
