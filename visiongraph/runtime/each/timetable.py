"""What is remembered of each track, and when it is due for a crop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...graph.model import Each
from ...messages import Frame, Image, Status, Table, Tracks
from ...node.binding import Outputs
from .kept import KEEPERS, Latest, Values
from .lanes import Lane
from .sightings import are_whole
from .thinning import gap_between_pictures

PATIENCE = 2.0
"""After so many seconds without a whole sighting, a track's other sightings will do."""
_MEMORY = 5.0
"""The seconds for which a track may be absent. A refiner gives an id again after a gap."""
_CONFIRMED = int(Status.CONFIRMED)


@dataclass(slots=True)
class Subject:
    """What is remembered of one track."""

    kept: Latest
    began: float = math.inf
    present: float = 0.0
    seen: float = -math.inf
    due: float = -math.inf
    ran: float | None = None
    was_whole: bool = False
    first: Values | None = None
    spare: tuple[float, Outputs] | None = None
    """The area and the body's inputs of its largest sighting, while none has been good enough."""
    lane: Lane | None = None
    crop: Image | None = None
    inner_ids: dict[tuple[str, int], int] = field(default_factory=dict)

    def keep(self, values: Values, quality: float) -> None:
        self.kept.add(values, quality)
        self.first, self.spare = self.first or self.kept.values, None


@dataclass
class Timetable:
    each: Each
    free: Callable[[Subject], None]
    """Called for a track that has ended."""
    is_refined: bool
    """Whether the tracks have passed a node that can look ahead."""
    is_delayed: bool
    known: dict[int, Subject] = field(default_factory=dict)

    def meet(self, frame: Frame, table: Table) -> list[Subject]:
        """Return what is known of each row's object, and forget the tracks that have ended."""
        keeper, known = KEEPERS[self.each.keep], self.known
        if not isinstance(table, Tracks):
            return [Subject(keeper()) for _ in range(len(table))]
        subjects = [
            known.get(k) or known.setdefault(k, Subject(keeper())) for k in table.ids.tolist()
        ]
        for subject, is_seen in zip(subjects, table.seen.tolist(), strict=True):
            subject.present, subject.seen = frame.time, frame.time if is_seen else subject.seen
        for key in known.keys() - table.ids.tolist() if len(known) > len(subjects) else ():
            is_over = frame.time - known[key].present > _MEMORY
            if is_over or not self.is_refined:
                self.free(known.pop(key) if is_over else known[key])
        return subjects

    def due(self, frame: Frame, table: Table, subjects: list[Subject]) -> list[int]:
        if not isinstance(table, Tracks):
            return list(range(len(table)))
        shown = table.status == _CONFIRMED
        if self.each.seconds is None:
            return list(np.flatnonzero(shown).tolist())
        # The frames whose pictures wait need not be those on which the detector ran.
        gap = gap_between_pictures(frame, self.each.seconds) if self.is_delayed else 0
        now, lately = frame.time + frame.dt / 2, frame.time - gap
        return [
            row
            for row in np.flatnonzero(shown).tolist()
            if (subject := subjects[row]).seen >= lately
            and (subject.due <= now or not subject.was_whole)
        ]

    def worth_a_crop(
        self, frame: Frame, table: Tracks, subjects: list[Subject], rows: list[int], picture: Image
    ) -> tuple[list[int], list[bool]]:
        """Return the rows to run on, and for every row whether it is a whole sighting."""
        shown = table.status == _CONFIRMED
        whole = shown & (table.seen | (self.each.seconds is not None))
        whole[shown] &= are_whole(table.boxes[shown], frame, picture)
        is_whole, now = whole.tolist(), frame.time + frame.dt / 2
        if self.each.seconds is None:
            return rows, is_whole

        def will_do(subject: Subject) -> bool:
            subject.began = min(subject.began, frame.time)
            return not subject.was_whole and now >= max(subject.due, subject.began + PATIENCE)

        return [row for row in rows if is_whole[row] or will_do(subjects[row])], is_whole

    def note_run(
        self, frame: Frame, subject: Subject, values: Values, quality: float, *, is_whole: bool
    ) -> None:
        """Keep a crop's values, and set the time of the next. A whole sighting ousts all others."""
        seconds = self.each.seconds or 0
        if is_whole and not subject.was_whole:
            subject.kept, subject.was_whole, subject.due = (
                KEEPERS[self.each.keep](),
                True,
                -math.inf,
            )
        # Counting from when it was due keeps the rate, although only some frames are offered.
        is_on_time = frame.time - subject.due < seconds / 2
        subject.due, subject.ran = (subject.due if is_on_time else frame.time) + seconds, frame.time
        if values and (is_whole or not subject.was_whole):
            subject.keep(values, quality)
