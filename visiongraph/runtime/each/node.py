"""The node that stands for a block with `each`."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np

from ...graph import Graph
from ...graph.controls import is_control
from ...graph.each import PARENT, hindsight, is_found, refiners
from ...graph.model import CROPS, OF, Link, PlacedNode
from ...messages import Detections, Frame, Image, Table, Tracks
from ...messages.crops import Crop, Crops
from ...messages.raster import Raster
from ...node import Node
from ...node.binding import BoundNode, Outputs
from .gathering import pasted, with_parent
from .kept import Values, columns_of, values_of
from .lanes import Lane, Planner, run_lanes
from .timetable import PATIENCE, Subject, Timetable


@dataclass(slots=True)
class _Answer:
    """One frame's result, before its columns are made."""

    time: float
    table: Table
    subjects: list[Subject]
    values: list[Values]
    others: dict[str, Any]
    crops: Crops


def thinned_ports(graph: Graph, placed: PlacedNode, *, live: bool) -> list[str]:
    """The inputs of pictures that wait for the objects, and are needed only now and then."""
    if not placed.each or placed.each.seconds is None or not hindsight(graph, placed, live=live):
        return []
    sources = graph.sources(placed).items()
    return [port for port, link in sources if issubclass(graph.port_at(link).kind, Raster)]


def _crops_of(picture: Image, table: Table, rows: list[int]) -> dict[int, Image]:
    """The crop of each of these rows whose box covers a pixel."""
    windows = zip(rows, picture.windows(table.boxes[rows]), strict=True) if rows else ()
    return {row: picture.crop(table.boxes[row]) for row, at in windows if picture.pixels[at].size}


class EachNode(Node):
    """A call takes the frame tag, the objects, the block's inputs and then its `when`s.

    It takes pictures with their views, and gives all in the input's pixels.
    """

    def __new__(cls, *_: Any, **__: Any) -> Self:
        return super().__new__(cls)

    def __init__(
        self, graph: Graph, placed: PlacedNode, planner: Planner, wanted: list[Link], *, live: bool
    ) -> None:
        assert placed.each is not None
        self._each, self._planner = placed.each, planner
        read = (link for node in graph.nodes.values() for link in graph.sources(node).values())
        self._shows_crops = Link(placed.name, CROPS) in (*map(graph.trace, wanted), *read)
        self._name, self._holds = placed.name, placed.spec.holds_back
        self._of_tracks = placed.inputs[OF].kind is Tracks
        whens = {port for port in graph.sources(placed) if is_control(port)}
        sources, names = graph.sources(placed), list(placed.each.body.inputs)
        given = [sources.get(name) for name in names]
        kinds = [link and graph.port_at(link).kind for link in given]
        rasters = [n for n, kind in enumerate(kinds) if kind and issubclass(kind, Raster)]
        self._picture = min(rasters, key=lambda n: kinds[n] is not Image)
        self._inputs = len(names)
        self._whens = [n for n, port in enumerate(placed.spec.inputs) if port in whens]
        self._is_own_row = [link == sources.get(OF) for link in given]
        self._delay = hindsight(graph, placed, live=live)
        is_refined = bool(refiners(graph, placed))
        self._timetable = Timetable(placed.each, self._free, is_refined, bool(self._delay))
        self._answers: deque[_Answer] = deque()
        self._inner_ids = count(1)
        self._main = Lane(planner, {})
        self._shared: dict[str, BoundNode] = {
            node.name: node for node in self._main.nodes if node.node.stateless
        }
        self._has_lanes = self._of_tracks and self._main.has_state
        self.ordered = self._of_tracks or self._main.has_state
        vars(self)["hold_back"] = math.inf

    def start(self) -> None:
        # Also where each track gets nodes of its own, a bad model should stop the run at once.
        self._main.start()

    def finish(self) -> None:
        try:
            for subject in self._timetable.known.values():
                self._free(subject)
        finally:
            self._main.finish()
        self._note_effects(self._main)

    def process(self, frame: Frame, table: Table | None, *values: Any) -> Any:
        table = (Tracks if self._of_tracks else Detections).empty() if table is None else table
        inputs, may_run = values[: self._inputs], all(values[n - 1] for n in self._whens)
        subjects = self._timetable.meet(frame, table)
        rows = self._timetable.due(frame, table, subjects) if may_run else []
        others = self._run(frame, table, subjects, rows, inputs)
        kept = [subject.kept.values for subject in subjects]
        answer = _Answer(frame.time, table, subjects, kept, others, self._crops(table, subjects))
        if not self._holds:
            return self._outputs(answer)
        self._answers.append(answer)
        return self._released(frame.time - min(self._delay, PATIENCE + 0.5))

    def flush(self) -> Iterator[Outputs]:
        return self._released(math.inf)

    def _free(self, subject: Subject) -> None:
        lane, subject.lane, subject.crop, subject.inner_ids = subject.lane, None, None, {}
        if lane:
            lane.finish()
            self._note_effects(lane)

    def _note_effects(self, lane: Lane) -> None:
        """Take on what the body has put into the report and the folder, which no cache can."""
        for node in (bound.node for bound in lane.nodes):
            self._run_findings += node._run_findings
            vars(self).update({"folder": node.folder} if "folder" in vars(node) else {})

    def _run(
        self,
        frame: Frame,
        table: Table,
        subjects: list[Subject],
        rows: list[int],
        inputs: Sequence[Any],
    ) -> dict[str, Any]:
        """Run the body on these rows, keep its values, and return its other outputs."""
        each = self._each
        picture, is_whole = inputs[self._picture], [True] * len(table)
        crops: dict[int, Image] = {}
        if rows and picture is not None:
            if isinstance(table, Tracks) and (each.seconds is not None or each.keep == "best"):
                due = rows
                rows, is_whole = self._timetable.worth_a_crop(frame, table, subjects, due, picture)
                waiting = [row for row in due if row not in rows and not subjects[row].first]
                self._keep_spares(frame, table, subjects, waiting * self._holds, inputs)
            crops = _crops_of(picture, table, rows)
        entries = [
            self._entry(frame, table, row, subjects[row], crop, inputs)
            for row, crop in crops.items()
        ]
        lanes = [self._lane(subjects[row]) for row in crops]
        results = run_lanes(lanes, entries, self._name) if crops else []
        given = {
            row: dict(zip(each.body.outputs, result, strict=True))
            for row, result in zip(crops, results, strict=True)
        }
        for row, outputs in given.items():
            subjects[row].crop = crops[row] if self._shows_crops else None
            left, top, right, bottom = table.boxes[row].tolist()
            quality = (right - left) * (bottom - top) * table[table._SCORE][row]
            values = values_of(each, outputs)
            self._timetable.note_run(frame, subjects[row], values, quality, is_whole=is_whole[row])
        others: dict[str, Any] = {}
        for name, port in each.ports.items():
            made = {row: outputs[name] for row, outputs in given.items()}
            if is_found(port):
                others[name] = self._found(frame, table, subjects, name, made, crops)
            elif port.kind is Image:
                others[name] = pasted(picture, table.boxes[list(made)], list(made.values()))
        return others

    def _keep_spares(
        self,
        frame: Frame,
        table: Table,
        subjects: list[Subject],
        rows: list[int],
        inputs: Sequence[Any],
    ) -> None:
        for row, crop in _crops_of(inputs[self._picture], table, rows).items():
            subject, area = subjects[row], math.prod(crop.size)
            if not subject.spare or area > subject.spare[0]:
                subject.spare = area, self._entry(frame, table, row, subject, crop, inputs)

    def _use_spare(self, subject: Subject) -> None:
        """A track that has ended without a whole sighting gets the value of its largest."""
        if subject.spare and not subject.first:
            [result] = run_lanes([self._lane(subject)], [subject.spare[1]], self._name)
            outputs = dict(zip(self._each.body.outputs, result, strict=True))
            if values := values_of(self._each, outputs):
                subject.keep(values, 0)
        subject.spare = None

    def _entry(
        self,
        frame: Frame,
        table: Table,
        row: int,
        subject: Subject,
        crop: Image,
        inputs: Sequence[Any],
    ) -> Outputs:
        """The body's frame tag and inputs, as if the crop were the whole input."""
        assert crop.view is not None
        values = []
        for place, value in enumerate(inputs):
            value = table[row] if self._is_own_row[place] else value
            if place == self._picture:
                value = crop.alone()
            elif isinstance(value, Raster | Table):
                value = crop.view.from_input(value)
            values.append(value)
        dt = frame.dt if subject.ran is None else frame.time - subject.ran
        width, height = map(round, crop.view.size)
        return replace(frame, dt=dt, size=(width, height), bars=(0, 0), view=crop.view), *values

    def _lane(self, subject: Subject) -> Lane:
        if self._has_lanes and subject.lane is None:
            lane = Lane(self._planner, self._shared)
            lane.start()
            subject.lane = lane
        return subject.lane or self._main

    def _found(
        self,
        frame: Frame,
        table: Table,
        subjects: list[Subject],
        port: str,
        made: Mapping[int, Any],
        crops: Mapping[int, Image],
    ) -> Table:
        kind = Tracks if self._each.ports[port].kind is Tracks else Detections
        has_waited = self._each.seconds is not None and len(table) and not made
        if kind is Detections and (has_waited or not getattr(table, "looked", True)):
            return Detections.skipped()
        parents = table.columns.get("ids" if self._of_tracks else PARENT, np.arange(len(table)))
        parts = [kind.empty().with_columns(**{PARENT: np.int64(0)})]
        for row, found in made.items():
            if isinstance(found, Tracks):
                # The trackers of different crops give the same ids.
                ids, before = [(port, key) for key in found.ids.tolist()], subjects[row].inner_ids
                before |= {key: next(self._inner_ids) for key in ids if key not in before}
                found = found.with_columns(ids=[before[key] for key in ids])
            if found is not None:
                size = frame.size or crops[row].size
                parts.append(with_parent(found, crops[row], parents[row], size))
        return kind.concatenate(parts)  # type: ignore[arg-type]

    def _crops(self, table: Table, subjects: list[Subject]) -> Crops:
        if not self._shows_crops:
            return Crops()
        keys = table.ids.tolist() if isinstance(table, Tracks) else range(len(table))
        pairs = zip(keys, subjects, strict=True)
        return Crops(tuple(Crop(k, it.crop, it.kept.values) for k, it in pairs if it.crop))

    def _released(self, until: float) -> Iterator[Outputs]:
        """Yield the frames in which every track has its value, or that can wait no longer."""
        while self._answers:
            answer = self._answers[0]
            for subject in answer.subjects if answer.time <= until else ():
                self._use_spare(subject)
            pairs = zip(answer.values, answer.subjects, strict=True)
            answer.values = [values or subject.first or {} for values, subject in pairs]
            if answer.time > until and not all(answer.values):
                return
            yield self._outputs(self._answers.popleft())

    def _outputs(self, answer: _Answer) -> Any:
        if not self._each.ports:
            return ()
        table = answer.table.with_unchecked(**columns_of(self._each, answer.values))
        return *(answer.others.get(name, table) for name in self._each.ports), answer.crops
