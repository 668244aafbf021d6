"""Joins the fragments of one object's track."""

from collections.abc import Iterator

import numpy as np

from visiongraph import Frame, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array

from ..maths.assignment import assign, load_assignment
from ..maths.costs import same_class
from ..maths.embeddings import cosine_distances, has_numbers
from ..maths.pictures.colour_histograms import bhattacharyya
from .gallery import Gallery, looks_by_id
from .window import Refiner, Sightings, fit_lines

_FIT_SECONDS = 0.4
_LEAST_SIGHTINGS = 3
# Motion joins no two whose looks differ by this many times the limit.
_UNLIKE = 1.6


class Join(Refiner):
    """Give a new track the id of an unseen one, if each one's motion leads to the other.

    The loop had only the new track's first box to go by; this node also knows its speed. The
    manager must still remember the unseen track. Tracks of different classes stay apart.

    Tracks that have been through `track.embedding_model` are also known by their looks: wherever
    they return, and even without looking ahead.
    """

    max_gap_seconds: float = Param(
        2.0,
        ge=0,
        le=600,
        doc="The longest gap across which two tracks are joined. Raising it delays the results "
        "more.",
    )
    reach: float = Param(
        0.3,
        gt=0,
        doc="How far the two tracks' ways may miss each other, in box heights. Raise it to join "
        "more.",
    )
    drift: float = Param(0.4, ge=0, doc="How much is added to `reach` for each second of the gap.")
    max_colour_distance: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The greatest distance between the two tracks' `histogram`, if they have one. Raise "
        "it to join more.",
    )
    confirmed_only: bool = Param(
        False, doc="With true, a new track that is never confirmed is not joined."
    )
    steady: bool = Param(
        True,
        doc="With false, a track is expected where it was last seen, which suits a turning head.",
    )
    return_seconds: float = Param(
        3.0,
        ge=0,
        doc="The longest absence after which a track can get its old id back by its looks.",
    )
    max_embedding_distance: float = Param(
        0.2,
        ge=0,
        le=2,
        doc="Two tracks look alike if their cosine distance is at most this. Raise it to join "
        "more.",
    )

    def span(self, frame: Frame) -> float:
        return self.max_gap_seconds + _FIT_SECONDS

    def start(self) -> None:
        super().start()
        load_assignment()
        self._names: dict[int, int] = {}
        """For each present track, the id that it goes by."""
        self._replaced: set[int] = set()
        self._gallery = Gallery(self.return_seconds, self.max_embedding_distance)

    def process(self, tracks: Tracks, frame: Frame) -> Iterator[Tracks]:
        if (
            self._allowed
            or not (self._gallery.is_used or has_numbers(tracks, "embedding_model"))
            or not len(tracks)
        ):
            return super().process(tracks, frame)
        self._follow(tracks)
        self._recognise(frame, tracks, [tracks])
        return iter([self._renamed(tracks)])

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        new = self._follow(tracks) & tracks.seen
        coming = (
            [tracks, *(later for _, later in self._waiting.held)]
            if has_numbers(tracks, "embedding_model")
            else []
        )
        if self.confirmed_only and new.any():
            new &= np.isin(tracks.ids, around.ids[around.confirmed])
        if new.any() and (gone := self._gone(tracks)).any():
            ends, starts = tracks.ids[gone], tracks.ids[new]
            costs = self._costs(ends, starts, around, frame)
            costs[~same_class(tracks.classes[gone], tracks.classes[new])] = np.inf
            if "histogram" in tracks:
                colours = tracks["histogram"]
                costs[bhattacharyya(colours[gone], colours[new]) > self.max_colour_distance] = (
                    np.inf
                )
            if coming:
                unlike = cosine_distances(
                    tracks["embedding_model"][gone], looks_by_id(starts, coming)
                )
                costs[unlike > _UNLIKE * self.max_embedding_distance] = np.inf
            pairs = assign(costs, 1.0)
            for end, start in zip(
                ends[pairs.tracks].tolist(), starts[pairs.detections].tolist(), strict=True
            ):
                self._rename(start, self._names[end])
        if coming:
            self._recognise(frame, tracks, coming)
        return self._renamed(tracks)

    def _follow(self, tracks: Tracks) -> Array:
        """Forget those that have ended. Gives which are new."""
        keys = tracks.ids.tolist()
        new = np.array([key not in self._names for key in keys])
        self._names = {key: self._names.get(key, key) for key in keys}
        self._replaced &= self._names.keys()
        return new

    def _recognise(self, frame: Frame, tracks: Tracks, coming: list[Tracks]) -> None:
        for key, name in self._gallery.returns(frame, tracks, coming, self._names):
            self._rename(key, name)
        self._gallery.remember(frame, tracks, self._names)

    def _rename(self, key: int, name: int) -> None:
        # They swap names, so that both stay unique should the old one be seen after all.
        for old in [old for old, own in self._names.items() if own == name]:
            self._names[old] = self._names[key]
            self._replaced.add(old)
        self._names[key] = name

    def _renamed(self, tracks: Tracks) -> Tracks:
        keys = tracks.ids.tolist()
        self._replaced -= set(tracks.ids[tracks.seen].tolist())
        renamed = tracks.with_unchecked(ids=np.array([self._names[key] for key in keys]))
        return renamed[[key not in self._replaced for key in keys]] if self._replaced else renamed

    def _gone(self, tracks: Tracks) -> Array:
        live = np.array([key not in self._replaced for key in tracks.ids.tolist()])
        return np.asarray(live & ~tracks.seen & (tracks.status != Status.TENTATIVE))

    def _costs(self, ends: Array, starts: Array, around: Sightings, frame: Frame) -> Array:
        end_time, end, end_speed, end_valid = _edge(ends, around, np.maximum)
        _, start, start_speed, start_valid = _edge(starts, around, np.minimum)
        gap = (frame.time - end_time)[:, None]
        step = start[:, :2] - end[:, None, :2]
        misses = [
            np.linalg.norm(step - self.steady * gap[..., None] * speed, axis=2)
            for speed in (end_speed[:, None, :2], start_speed[:, :2])
        ]
        heights = np.maximum(end[:, None, 3], 1e-9), np.maximum(start[:, 3], 1e-9)
        miss = sum(misses) / sum(heights) + abs(np.log(heights[0] / heights[1]))
        allowed = (
            end_valid[:, None]
            & start_valid
            & (gap > 0)
            & (gap <= self.max_gap_seconds + TIME_SLACK * frame.dt)
        )
        return np.where(allowed, miss / (self.reach + self.drift * abs(gap) + 1e-9), np.inf)


def _edge(ids: Array, around: Sightings, pick: np.ufunc) -> tuple[Array, Array, Array, Array]:
    """Each track's last or first time, its centre box and speed then, and if they are known."""
    mine, rows = around.rows_in(ids)
    edge = np.zeros(len(ids))
    edge[rows] = around.times[mine]
    pick.at(edge, rows, around.times[mine])
    times = around.times[mine] - edge[rows]
    weights = np.exp(-0.5 * (times / _FIT_SECONDS) ** 2)
    box, speed = fit_lines(rows, len(ids), times, geometry.to_cxcywh(around.boxes[mine]), weights)
    return edge, box, speed, np.bincount(rows, minlength=len(ids)) >= _LEAST_SIGHTINGS
