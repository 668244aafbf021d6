"""Reads one frame's cost matrices and matches by track id and detection, whatever their rows."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..graph import Link
from ..messages import Costs, Detections, Matches, Tracks, geometry
from ..messages.arrays import Array
from .stories import Candidate, Rival
from .wiring import Messages

_MOST_CANDIDATES = 4
Pair = tuple[int, int]
"""A track's id inside the graph, and a detection's number."""


class Association:
    def __init__(self, messages: Messages) -> None:
        self._messages, self._wiring = messages, messages.wiring
        self.boxes: list[list[float]] = []
        self.scores: list[float] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        manager = self._wiring.manager
        self.detections: Detections | None = next(iter(messages.read(manager, Detections)), None)
        if self.detections is not None:
            self._numbered(self.detections)
        self.dropped_by = dict(self._filtered_out())
        self.unreadable: list[Link] = []
        """The costs and matches whose rows fit none of the tables around them."""
        self._costs = {link: self._priced(link) for link in self._given(self._wiring.costs)}
        self._pairs = {link: self._paired(link) for link in self._given(self._wiring.matches)}
        self._picking: dict[Link, bool] = {}
        earlier = None if messages.is_cut(manager) else messages.before.get(self._wiring.start)
        self._old = set(earlier.ids.tolist() if earlier else ())
        self.taken = self._taken()
        """For each matched track, its detection."""

    def prediction(self) -> tuple[Link, Tracks] | None:
        """The tracks that the first cost node, or else the first matcher, has read."""
        for link in (*self._wiring.costs, *self._wiring.matches):
            for tracks in self._messages.read(link.node, Tracks):
                return self._wiring.reads(link.node, Tracks)[0], tracks
        return None

    def runner_up(self, track: int) -> int | None:
        """The cheapest other detection. Rounds may differ in scale, so the winner's comes first."""
        winner = self.taken.get(track)
        decider = self._decider(track)
        for matcher in sorted(self._pairs, key=lambda link: link != decider):
            others = [n for n in range(len(self.boxes)) if n != winner]
            costs = {n: self._cost_at(matcher, (track, n)) for n in others}
            if allowed := [n for n in others if costs[n] < math.inf]:
                return min(allowed, key=costs.__getitem__)
        return None

    def candidates(self, track: int, box: list[float], ids: Mapping[int, int]) -> list[Candidate]:
        """The winner, the runner-up, and the nearest others within a box's length of the box."""
        if not self.boxes:
            return []
        gaps = distances(box, np.array(self.boxes))
        near = [n for n in np.argsort(gaps, kind="stable").tolist() if gaps[n] <= 1]
        chosen = (self.taken.get(track), self.runner_up(track), *near)
        numbers = [n for n in dict.fromkeys(chosen) if n is not None][:_MOST_CANDIDATES]
        return [self._candidate((track, n), ids) for n in numbers]

    def _candidate(self, pair: Pair, ids: Mapping[int, int]) -> Candidate:
        track, number = pair
        found = Candidate(number, self.boxes[number], self.scores[number])
        found.dropped_by = self.dropped_by.get(number)
        for link, costs in self._costs.items():
            if pair in costs:
                found.costs[str(link)] = costs[pair] if costs[pair] < math.inf else None
        gates = [link for link in self._costs if self._forbids(link, pair)]
        found.forbidden_by = list(map(str, gates))
        if len(picking := [*filter(self._picks_detections, gates)]) < len(gates):
            found.other_rounds = list(map(str, picking))
        if offers := self._offers(pair):
            found.cost = offers.get(self._matcher_of(pair) or next(iter(offers)))
        if self.taken.get(track) == number:
            found.matched_by = str(self._matcher_of(pair) or self._wiring.manager)
            found.wanted_by = sorted(self._losers(pair, ids), key=lambda rival: rival.cost)
        elif offers and (decider := self._decider(track)):
            rounds = list(self._pairs)
            if rounds.index(decider) < min(map(rounds.index, offers)):
                found.preempted_by = str(decider)
        rivals = [other for other, n in self.taken.items() if n == number and other != track]
        found.started = next((ids.get(other) for other in rivals if other not in self._old), None)
        rivals = [other for other in rivals if other in self._old]
        found.taken_by = [ids[other] for other in rivals if other in ids]
        if rivals and (matcher := self._matcher_of((rivals[0], number))):
            cost = self._cost_at(matcher, (rivals[0], number))
            found.rival_cost = cost if cost < math.inf else None
        if not rivals and track not in self.taken:
            found.passed_over_by = list(map(self._with_params, offers))
        return found

    def _losers(self, won: Pair, ids: Mapping[int, int]) -> Iterator[Rival]:
        winner, number = won
        for track in ids.keys() - {winner}:
            own, decider = self.taken.get(track), self._decider(track)
            offers = self._offers((track, number)) if own != number else {}
            for matcher in self._pairs:
                is_last = own is not None and matcher == decider
                paid = self._cost_at(matcher, (track, own or 0)) if is_last else math.inf
                if offers.get(matcher, math.inf) < paid:
                    yield Rival(ids[track], offers[matcher], str(matcher))
                    break
                if is_last:
                    break

    def _offers(self, pair: Pair) -> dict[Link, float]:
        """The pair's cost at each matcher that was allowed to take it."""
        costs = {link: self._cost_at(link, pair) for link in self._pairs}
        return {link: cost for link, cost in costs.items() if cost < math.inf}

    def _forbids(self, link: Link, pair: Pair) -> bool:
        """Whether the node gated the pair, and was not handed it gated already."""
        earlier = (self._costs.get(k, {}) for k in self._wiring.reads(link.node, Costs))
        is_gated = self._costs[link].get(pair) == math.inf
        return is_gated and all(costs.get(pair) != math.inf for costs in earlier)

    def _picks_detections(self, link: Link) -> bool:
        """Whether the node only forbade detections as a whole, as one does that sets up a round."""
        if link not in self._picking:
            costs = self._costs[link]
            allowed = {number for (_, number), cost in costs.items() if cost < math.inf}
            self._picking[link] = bool(self._wiring.reads(link.node, Costs)) and not any(
                self._forbids(link, pair) for pair in costs if pair[1] in allowed
            )
        return self._picking[link]

    def _decider(self, track: int) -> Link | None:
        return self._matcher_of((track, self.taken[track])) if track in self.taken else None

    def _with_params(self, link: Link) -> str:
        params = self._wiring.graph.nodes[link.node].params.items()
        numbers = ", ".join(f"{n} {v:g}" for n, v in params if type(v) in (int, float))
        return f"{link} ({numbers})" if numbers else str(link)

    def _matcher_of(self, pair: Pair) -> Link | None:
        return next((link for link, pairs in self._pairs.items() if pair in pairs), None)

    def _cost_at(self, matcher: Link, pair: Pair) -> float:
        read = (self._costs.get(link, {}) for link in self._wiring.reads(matcher.node, Costs))
        return next((costs[pair] for costs in read if pair in costs), math.inf)

    def _given(self, links: list[Link]) -> list[Link]:
        now = self._messages.now
        return [
            link for link in links if now.get(link) is not None and self._messages.ran(link.node)
        ]

    def _numbered(self, detections: Detections) -> list[int]:
        """Each row's number. A detection is known by its box and class, which a filter keeps."""
        numbers, repeats = [], Counter[tuple[Any, ...]]()
        columns = (c.tolist() for c in (detections.boxes, detections.classes, detections.scores))
        for box, kind, score in zip(*columns, strict=True):
            repeats[*box, kind] += 1
            numbers.append(
                self._numbers.setdefault((*box, kind, repeats[*box, kind]), len(self.boxes))
            )
            if numbers[-1] == len(self.boxes):
                self.boxes.append(box)
                self.scores.append(score)
        return numbers

    def _filtered_out(self) -> Iterator[tuple[int, str]]:
        """Go upstream from the manager for as long as the nodes only leave rows out."""
        links, kept = self._wiring.reads(self._wiring.manager, Detections), self.detections
        while kept is not None and links and not links[0].delay:
            node = links[0].node
            links, read = (
                self._wiring.reads(node, Detections),
                self._messages.read(node, Detections),
            )
            if len(read) != 1 or not _boxes(kept) <= _boxes(read[0]):
                return
            gone = read[0][[box not in _boxes(kept) for box in map(bytes, read[0].boxes)]]
            if len(gone) and self._may_detect(node):
                return
            yield from ((number, node) for number in self._numbered(gone))
            kept = read[0]

    def _may_detect(self, node: str) -> bool:
        """Whether the node could work from other inputs, so that detections only guide it."""
        ports = self._wiring.graph.nodes[node].inputs.values()
        has_others = any(port.kind is not Detections for port in ports)
        return has_others and all(port.optional for port in ports if port.kind is Detections)

    def _tables(self, link: Link, kind: type) -> Iterator[Any]:
        """The tables that a link's rows or columns may stand for, the likeliest first."""
        wiring, messages = self._wiring, self._messages
        if link in wiring.reads(wiring.manager, Matches):
            yield from messages.read(wiring.manager, kind)
        own = (messages.now.get(other) for other in wiring.gives(link.node, kind))
        yield from (table for table in own if table is not None)
        yield from messages.read(link.node, kind)
        for source in (*wiring.reads(link.node, Costs), *wiring.reads(link.node, Matches)):
            if not source.delay:
                yield from self._tables(source, kind)

    def _priced(self, link: Link) -> dict[Pair, float]:
        matrix = self._messages.now[link].matrix
        rows, columns = (
            next((table for table in self._tables(link, kind) if len(table) == count), None)
            for kind, count in zip((Tracks, Detections), matrix.shape, strict=True)
        )
        if rows is None or columns is None:
            self.unreadable += [link] * bool(matrix.size)
            return {}
        numbers = self._numbered(columns)
        pairs = ((track, number) for track in rows.ids.tolist() for number in numbers)
        return dict(zip(pairs, matrix.ravel().tolist(), strict=True))

    def _paired(self, link: Link) -> list[Pair]:
        matches = self._messages.now[link]
        if not len(matches):
            return []
        rows, columns = (
            next((table for table in self._tables(link, kind) if len(table) > taken.max()), None)
            for kind, taken in ((Tracks, matches.tracks), (Detections, matches.detections))
        )
        if rows is None or columns is None:
            self.unreadable.append(link)
            return []
        numbers = np.array(self._numbered(columns))[matches.detections]
        return list(zip(rows.ids[matches.tracks].tolist(), numbers.tolist(), strict=True))

    def _taken(self) -> dict[int, int]:
        """The matches that the manager read, and the column `detection` for the tracks it began."""
        wiring = self._wiring
        taken: dict[int, int] = {}
        link = next(link for link in wiring.chain if link.node == wiring.manager)
        tracks = self._messages.now.get(link)
        if tracks is not None and self.detections is not None and self._messages.ran(link.node):
            rows = zip(tracks.ids.tolist(), tracks.detection.tolist(), strict=True)
            taken = {track: row for track, row in rows if 0 <= row < len(self.detections)}
        for read in wiring.reads(wiring.manager, Matches)[:1]:
            new = {track: number for track, number in taken.items() if track not in self._old}
            taken = new | dict(self._pairs.get(read, ()))
        return taken


def distances(box: list[float], others: Array) -> Array:
    """The distances between the centres, in mean widths across and mean heights down."""
    own = np.array([box])
    sizes = (geometry.sizes(own) + geometry.sizes(others)).clip(1e-9) / 2
    return np.asarray(np.hypot(*((geometry.centres(others) - geometry.centres(own)) / sizes).T))


def _boxes(detections: Detections) -> set[bytes]:
    return set(map(bytes, detections.boxes))
