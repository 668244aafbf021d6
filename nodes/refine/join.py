"""Joins the fragments of one object's track."""

from collections.abc import Iterator

import numpy as np

from visiongraph import Frame, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array

from ..maths.assignment import assign, load_assignment
from ..maths.costs import same_class
from ..maths.embeddings import cosine_distances, has_numbers
from ..maths.pictures.colour_histograms import bhattacharyya
from .gallery import Gallery, latest_embeddings
from .window import Refiner, Sightings, fit_lines, gaussian

_FIT_SECONDS = 0.4
_MIN_SIGHTINGS = 3
# Motion joins no two tracks whose embeddings differ by this many times the limit.
_UNLIKE = 1.6
_ROAMING_REACH = 3


class Join(Refiner):
    """Stitch track fragments (tracklets): give a new track the id of the unseen one it continues.

    Each one's motion must lead to the other. The loop had only the new track's first box; this node
    also knows its velocity. The manager must still remember the unseen track. Tracks of different
    classes stay apart. Tracks that have been through `track.embedding_model` are also joined by
    re-identification (ReID), wherever they return, and even without looking ahead.
    """

    max_gap_seconds: float = Param(
        2.0, ge=0, le=600, doc="The longest gap that is joined. Raising it delays the results more."
    )
    reach: float = Param(
        0.3, gt=0, doc="How far the extrapolated tracks may miss each other, in box heights."
    )
    drift: float = Param(0.4, ge=0, doc="How much is added to `reach` for each second of the gap.")
    max_colour_distance: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The greatest Bhattacharyya distance of the tracks' `histogram`, if they have one.",
    )
    confirmed_only: bool = Param(
        False, doc="With true, a new track that is never confirmed is not joined."
    )
    steady: bool = Param(
        True,
        doc="With false, a track is expected where it was last seen, which suits a turning head.",
    )
    return_seconds: float = Param(
        3.0, ge=0, doc="The longest absence after which a track can be re-identified."
    )
    max_embedding_distance: float = Param(
        0.2, ge=0, le=2, doc="The greatest cosine distance of embeddings that re-identifies."
    )

    def span(self, frame: Frame) -> float:
        return self.max_gap_seconds + _FIT_SECONDS

    def start(self) -> None:
        super().start()
        load_assignment()
        self._names: dict[int, int] = {}
        """For each present track, the id under which it is reported."""
        self._replaced: set[int] = set()
        self._gallery = Gallery(self.return_seconds, self.max_embedding_distance)

    def process(self, tracks: Tracks, frame: Frame) -> Iterator[Tracks]:
        has_embeddings = self._gallery.is_used or has_numbers(tracks, "embedding_model")
        if self._allowed or not has_embeddings or not len(tracks):
            return super().process(tracks, frame)
        self._follow(tracks)
        self._recognise(frame, tracks, [tracks])
        return iter([self._renamed(tracks)])

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        new = self._follow(tracks) & tracks.seen
        coming = []
        if has_numbers(tracks, "embedding_model"):
            coming = [tracks, *(later for _, later in self._waiting.held)]
        if self.confirmed_only and new.any():
            new &= np.isin(tracks.ids, around.ids[around.confirmed])
        if new.any() and (gone := self._gone(tracks)).any():
            ends, starts = tracks.ids[gone], tracks.ids[new]
            costs = self._costs(ends, starts, around, frame, self.scene_motion(tracks).roaming)
            costs[~same_class(tracks.classes[gone], tracks.classes[new])] = np.inf
            if "histogram" in tracks:
                distances = bhattacharyya(tracks["histogram"][gone], tracks["histogram"][new])
                costs[distances > self.max_colour_distance] = np.inf
            if coming:
                embeddings = tracks["embedding_model"][gone], latest_embeddings(starts, coming)
                distances = cosine_distances(*embeddings)
                costs[distances > _UNLIKE * self.max_embedding_distance] = np.inf
            pairs = assign(costs, 1.0)
            for end, start in zip(ends[pairs.tracks], starts[pairs.detections], strict=True):
                self._rename(int(start), self._names[end])
        if coming:
            self._recognise(frame, tracks, coming)
        return self._renamed(tracks)

    def _follow(self, tracks: Tracks) -> Array:
        """Forget the tracks that have ended, and mark those that are new."""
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
        for old in [old for old, known_as in self._names.items() if known_as == name]:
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

    def _costs(
        self, ends: Array, starts: Array, around: Sightings, frame: Frame, roaming: float
    ) -> Array:
        end_time, end, end_velocity, end_valid = _edge(ends, around, np.maximum)
        _, start, start_velocity, start_valid = _edge(starts, around, np.minimum)
        gap = (frame.time - end_time)[:, None]
        step = start[:, :2] - end[:, None, :2]
        misses = [
            np.linalg.norm(step - self.steady * (1 - roaming) * gap[..., None] * velocity, axis=2)
            for velocity in (end_velocity[:, None, :2], start_velocity[:, :2])
        ]
        heights = np.maximum(end[:, None, 3], 1e-9), np.maximum(start[:, 3], 1e-9)
        miss = sum(misses) / sum(heights) + abs(np.log(heights[0] / heights[1]))
        is_short = (gap > 0) & (gap <= self.max_gap_seconds + TIME_SLACK * frame.dt)
        allowed = end_valid[:, None] & start_valid & is_short
        reach = (self.reach + self.drift * abs(gap) + 1e-9) * (1 + _ROAMING_REACH * roaming)
        return np.where(allowed, miss / reach, np.inf)


def _edge(ids: Array, around: Sightings, pick: np.ufunc) -> tuple[Array, Array, Array, Array]:
    """Return each track's last or first time, its box and velocity then, and if they are valid."""
    mine, rows = around.rows_in(ids)
    edge = np.zeros(len(ids))
    edge[rows] = around.times[mine]
    pick.at(edge, rows, around.times[mine])
    times = around.times[mine] - edge[rows]
    weights = gaussian(times, _FIT_SECONDS)
    box, velocity = fit_lines(
        rows, len(ids), times, geometry.to_cxcywh(around.boxes[mine]), weights
    )
    return edge, box, velocity, np.bincount(rows, minlength=len(ids)) >= _MIN_SIGHTINGS
