"""The id of the results for a track anywhere in a graph.

Results number the confirmed tracks from 1, and any node after a tracker may rename them. So each
row is followed back, node by node, to where its id began.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..graph import Graph, Link
from ..graph.descent import loop_of, made_of, tracks_behind
from ..graph.each import PARENT, parents_of
from ..graph.public_ids import showing
from ..messages import Costs, Matches, Table, TrackNumbering, Tracks, geometry
from ..messages.arrays import Ints
from ..messages.association import labelled
from ..messages.crops import Crops
from ..messages.tracks import PUBLIC_IDS

HINDSIGHT_FRAMES = 60
"""For how many frames taps and explanations wait for a new track to get its id."""

_Origin = tuple[str, int]
"""The place where a track began, and its id there."""
_SAME_PLACE_IOU = 0.5
_BETWEEN_TRACKERS = 1_000_000


class _Ancestry:
    """The origins of one link's tracks."""

    def __init__(self, graph: Graph, link: Link) -> None:
        self.place, self.sources = loop_of(graph, link) or str(link), made_of(graph, link)
        self._known: dict[int, _Origin] = {}

    def follow(self, tracks: Tracks, given: list[tuple[Tracks, list[_Origin]]]) -> list[_Origin]:
        """Pair the rows that a node gave with those that it was given, the surest pairs first."""
        ids = tracks.ids.tolist()
        pairs = []
        for table, origins in given:
            scores = self._evidence(tracks, table, origins)
            pairs += [(-scores[r, c], r, origins[c]) for r, c in np.argwhere(scores).tolist()]
        # A row that the node has added, as in a gap, stays the track that it was.
        pairs += [(0, row, self._known[id]) for row, id in enumerate(ids) if id in self._known]
        found: dict[int, _Origin] = {}
        taken = set()
        for _, row, origin in sorted(pairs):
            if row not in found and origin not in taken:
                found[row] = origin
                taken.add(origin)
        followed = [found.get(row, (self.place, id)) for row, id in enumerate(ids)]
        self._known.update((ids[row], origin) for row, origin in found.items())
        return followed

    def _evidence(self, tracks: Tracks, given: Tracks, origins: list[_Origin]) -> Any:
        """Score each pair of rows. Each kind of evidence outweighs all the weaker ones."""
        known = [self._known.get(id) for id in tracks.ids.tolist()]
        columns = {origin: column for column, origin in enumerate(origins)}
        before = np.array([columns.get(origin, -1) if origin else -1 for origin in known])
        is_new = np.array([origin is None for origin in known], bool)[:, None]
        iou, same_id = geometry.iou(tracks.boxes, given.boxes), tracks.ids[:, None] == given.ids
        took = np.where(tracks.seen, tracks.detection, -1)[:, None]
        evidence = [
            is_new & same_id,
            (is_new | same_id) & (iou > _SAME_PLACE_IOU),
            before[:, None] == np.arange(len(given)),
            (took >= 0) & (took == given.detection) & given.seen & (iou > 0),
            (tracks.boxes[:, None] == given.boxes).all(axis=2),
        ]
        scores = sum(2**rank * holds for rank, holds in enumerate(evidence))
        return np.where(scores, scores + iou / 2, 0)


class _Shown:
    """The ids under which one output has shown each track. Joined tracks hand theirs on."""

    def __init__(self) -> None:
        self._numbering = TrackNumbering()
        self._holders: dict[int, _Origin] = {}
        self._changes = defaultdict[_Origin, list[tuple[int, int]]](list)

    def see(self, turn: int, tracks: Tracks, origins: list[_Origin]) -> None:
        self._numbering(tracks)
        for origin, id in zip(origins, self._numbering.public(tracks.ids).tolist(), strict=True):
            if id and self.id_of(origin, turn, 0) != id:
                holder = self._holders.get(id)
                if holder and self.id_of(holder, turn, 0) == id:
                    self._changes[holder].append((turn, 0))
                self._holders[id] = origin
                self._changes[origin].append((turn, id))

    def id_of(self, origin: _Origin, turn: int, ahead: int) -> int:
        """The track's id on this turn, or else the next that it gets within `ahead`, or else 0."""
        changes = self._changes.get(origin, ())
        now = next((id for at, id in reversed(changes) if at <= turn), 0)
        return now or next((id for at, id in changes if turn < at <= turn + ahead and id), 0)


class TrackIds:
    """Follows the tracks that the values on some traced links hold or refer to.

    Tracks that no output is made of have negative ids, unless `count_unshown` numbers them from 1.
    """

    def __init__(self, graph: Graph, links: Iterable[Link], *, count_unshown: bool = False) -> None:
        self._graph, self._turn = graph, 0
        self._ancestries: dict[Link, _Ancestry] = {}
        self._shown: dict[Link, _Shown] = {}
        self._outputs: dict[Link, Link | None] = {}
        self._negative: dict[_Origin, int] = {}
        self._used: set[int] = set()
        self._latest: Mapping[Link, Mapping[int, _Origin]] = {}
        self._referred = {
            link: (tracks_behind(graph, link), parents_of(graph, link)) for link in links
        }
        for link, referred in self._referred.items():
            own = link if graph.port_at(link).kind is Tracks else None
            for tracks in filter(None, (own, *referred)):
                self._add(tracks)
                itself = tracks if count_unshown or not graph.track_outputs else None
                self._outputs[tracks] = output = self._output_of(tracks) or itself
                if output:
                    self._add(output)
                    self._shown[output] = _Shown()
        self.links = list(self._ancestries)
        """The links whose values `see` needs."""

    def _add(self, link: Link) -> None:
        if link not in self._ancestries:
            ancestry = _Ancestry(self._graph, link)
            for source in ancestry.sources:
                self._add(source)
            self._ancestries[link] = ancestry

    def _output_of(self, link: Link) -> Link | None:
        def places(link: Link) -> set[str]:
            ancestry = _Ancestry(self._graph, link)
            return {ancestry.place}.union(*map(places, ancestry.sources))

        outputs = filter(None, (showing(self._graph, link), *self._graph.track_outputs))
        return next((output for output in outputs if places(output) & places(link)), None)

    def see(self, values: Mapping[Link, Any]) -> "FrameIds":
        """Take the next frame's value of each of `links`."""
        rows: dict[Link, tuple[Tracks, list[_Origin]]] = {}
        for link, ancestry in self._ancestries.items():
            tracks = values[link] or _NO_TRACKS
            given = [rows[source] for source in ancestry.sources if rows[source][1]]
            if ancestry.sources and len(tracks):
                rows[link] = tracks, ancestry.follow(tracks, given)
            else:
                rows[link] = tracks, [(ancestry.place, id) for id in tracks.ids.tolist()]
        for output, shown in self._shown.items():
            shown.see(self._turn, *rows[output])
        self._turn += 1
        origins = {k: dict(zip(rows[k][0].ids.tolist(), rows[k][1], strict=True)) for k in rows}
        self._latest = origins
        for link in self._outputs:
            for origin in origins[link].values():
                self._negative_id(origin)
        return FrameIds(self, self._turn - 1, {link: origins[link] for link in self._outputs})

    def _negative_id(self, origin: _Origin) -> int:
        """It comes from the inner id, so that it does not depend on which links are followed."""
        if origin not in self._negative:
            id = -1 - abs(origin[1])
            while id in self._used:
                id -= _BETWEEN_TRACKERS
            self._negative[origin] = id
            self._used.add(id)
        return self._negative[origin]


@dataclass(frozen=True)
class FrameIds:
    """The ids on one frame. `ahead` is how many of the frames seen since may name a track."""

    _run: TrackIds
    _turn: int
    _origins: dict[Link, dict[int, _Origin]]

    def of(self, link: Link, inner: Iterable[int], ahead: int = 0) -> Ints:
        """The ids of the tracks that have these `inner` ids on a link, or 0 for an absent one."""
        origins, output = self._origins[link], self._run._outputs[link]
        ids: dict[int, int] = {}
        if output:
            shown = self._run._shown[output]
            ids = {key: shown.id_of(origin, self._turn, 0) for key, origin in origins.items()}
            for key in [key for key, id in ids.items() if ahead and not id]:
                later = shown.id_of(origins[key], self._turn, ahead)
                # Until a track is joined to another, that one has the id.
                ids[key] = 0 if later in ids.values() else later
        ids = {key: ids.get(key) or self._run._negative[origin] for key, origin in origins.items()}
        return np.array([ids.get(int(key), 0) for key in inner], np.int64)

    def awaits_ids(self) -> bool:
        """Whether a track of this frame has got no id since, and still lives."""
        run = self._run
        return any(
            not run._shown[output].id_of(origin, self._turn, HINDSIGHT_FRAMES)
            and any(origin in living.values() for living in run._latest.values())
            for link, origins in self._origins.items()
            if (output := run._outputs[link])
            for origin in origins.values()
        )

    def shown(self, link: Link, value: Any, ahead: int = 0) -> Any:
        """A link's value, with these ids wherever it names a track."""
        tracks, parents = self._run._referred[link]
        if isinstance(value, Tracks) and link in self._origins:
            ids = self.of(link, value.ids, ahead)
            names = {"ids", PUBLIC_IDS}.intersection(value.columns)
            value = value.with_unchecked(**dict.fromkeys(names, ids))
        if parents and isinstance(value, Table) and PARENT in value:
            return value.with_unchecked(**{PARENT: self.of(parents, value[PARENT], ahead)})
        if tracks and isinstance(value, Costs | Matches):
            return labelled(value, self.of(tracks, self._origins[tracks], ahead))
        if tracks and isinstance(value, Crops):
            keys = self.of(tracks, [crop.key for crop in value.crops], ahead).tolist()
            crops = (replace(crop, key=key) for crop, key in zip(value.crops, keys, strict=True))
            return replace(value, crops=tuple(crops))
        return value


_NO_TRACKS = Tracks.empty()
