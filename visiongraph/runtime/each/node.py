"""The node that stands for a block with `each`."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Self

import numpy as np

from ...errors import ContractError
from ...graph import Graph
from ...graph.controls import is_control
from ...graph.each import PARENT, hindsight, is_found, refiners
from ...graph.model import CROPS, OF, Link, PlacedNode
from ...messages import Detections, Frame, Image, Status, Table, Tracks
from ...messages.crops import Crop, Crops
from ...messages.raster import Raster
from ...node import Node
from ...node.binding import BoundNode, Outputs
from .gathering import pasted, with_parent
from .kept import KEEPERS, Latest, Values, column_of
from .lanes import Lane, Planner, run_lanes
from .sightings import are_whole
from .waiting import Ticket, gap_between_pictures

PATIENCE = 2.0
"""After so many seconds without a whole sighting, a track's other sightings will do."""
_MEMORY = 5.0
"""The seconds for which a track may be absent. A refiner gives an id again after a gap."""
_LARGEST_CELL = 1024
_CONFIRMED = int(Status.CONFIRMED)


@dataclass(slots=True)
class _Object:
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


@dataclass(slots=True)
class _Answer:
    """One frame's result, before its columns are made."""

    time: float
    table: Table
    objects: list[_Object]
    values: list[Values]
    others: dict[str, Any]
    crops: Crops


def waiting_ports(graph: Graph, placed: PlacedNode, *, live: bool) -> list[str]:
    """The inputs of pictures that must wait for the objects."""
    if not placed.each or not hindsight(graph, placed, live=live):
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
        self._is_refined = bool(refiners(graph, placed))
        self._objects: dict[int, _Object] = {}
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
            for thing in self._objects.values():
                self._free(thing)
        finally:
            self._main.finish()
        self._note_effects(self._main)

    def process(self, frame: Frame, table: Table | None, *values: Any) -> Any:
        table = (Tracks if self._of_tracks else Detections).empty() if table is None else table
        inputs, may_run = values[: self._inputs], all(values[n - 1] for n in self._whens)
        objects = self._met(frame, table)
        rows = self._due(frame, table, objects) if may_run else []
        others = self._run(frame, table, objects, rows, inputs)
        kept = [thing.kept.values for thing in objects]
        answer = _Answer(frame.time, table, objects, kept, others, self._crops(table, objects))
        if not self._holds:
            return self._outputs(answer)
        self._answers.append(answer)
        return self._released(frame.time - min(self._delay, PATIENCE + 0.5))

    def flush(self) -> Iterator[Outputs]:
        return self._released(math.inf)

    def _met(self, frame: Frame, table: Table) -> list[_Object]:
        """Return what is known of each row's object, and forget the tracks that have ended."""
        keeper, known = KEEPERS[self._each.keep], self._objects
        if not isinstance(table, Tracks):
            return [_Object(keeper()) for _ in range(len(table))]
        objects = [
            known.get(k) or known.setdefault(k, _Object(keeper())) for k in table.ids.tolist()
        ]
        for thing, is_seen in zip(objects, table.seen.tolist(), strict=True):
            thing.present, thing.seen = frame.time, frame.time if is_seen else thing.seen
        for key in known.keys() - table.ids.tolist() if len(known) > len(objects) else ():
            is_over = frame.time - known[key].present > _MEMORY
            if is_over or not self._is_refined:
                self._free(known.pop(key) if is_over else known[key])
        return objects

    def _free(self, thing: _Object) -> None:
        lane, thing.lane, thing.crop, thing.inner_ids = thing.lane, None, None, {}
        if lane:
            lane.finish()
            self._note_effects(lane)

    def _note_effects(self, lane: Lane) -> None:
        """Take on what the body has put into the report and the folder, which no cache can."""
        for node in (bound.node for bound in lane.nodes):
            self._run_findings += node._run_findings
            vars(self).update({"folder": node.folder} if "folder" in vars(node) else {})

    def _due(self, frame: Frame, table: Table, objects: list[_Object]) -> list[int]:
        if not isinstance(table, Tracks):
            return list(range(len(table)))
        shown = table.status == _CONFIRMED
        if self._each.seconds is None:
            return list(np.flatnonzero(shown).tolist())
        # The frames whose pictures wait need not be those on which the detector ran.
        gap = gap_between_pictures(frame, self._each.seconds) if self._delay else 0
        now, lately = frame.time + frame.dt / 2, frame.time - gap
        return [
            row
            for row in np.flatnonzero(shown).tolist()
            if (thing := objects[row]).seen >= lately and (thing.due <= now or not thing.was_whole)
        ]

    def _worth_a_crop(
        self, frame: Frame, table: Tracks, objects: list[_Object], rows: list[int], picture: Image
    ) -> tuple[list[int], list[bool]]:
        """Return the rows to run on, and for every row whether it is a whole sighting."""
        shown = table.status == _CONFIRMED
        whole = shown & (table.seen | (self._each.seconds is not None))
        whole[shown] &= are_whole(table.boxes[shown], frame, picture)
        is_whole, now = whole.tolist(), frame.time + frame.dt / 2
        if self._each.seconds is None:
            return rows, is_whole

        def will_do(thing: _Object) -> bool:
            thing.began = min(thing.began, frame.time)
            return not thing.was_whole and now >= max(thing.due, thing.began + PATIENCE)

        return [row for row in rows if is_whole[row] or will_do(objects[row])], is_whole

    def _run(
        self,
        frame: Frame,
        table: Table,
        objects: list[_Object],
        rows: list[int],
        inputs: Sequence[Any],
    ) -> dict[str, Any]:
        """Run the body on these rows, keep its values, and return its other outputs."""
        each = self._each
        if rows or any(port.kind is Image for port in each.ports.values()):
            inputs = [value.take() if isinstance(value, Ticket) else value for value in inputs]
        picture, is_whole = inputs[self._picture], [True] * len(table)
        crops: dict[int, Image] = {}
        if rows and picture is not None:
            if isinstance(table, Tracks) and (each.seconds is not None or each.keep == "best"):
                due, (rows, is_whole) = (
                    rows,
                    self._worth_a_crop(frame, table, objects, rows, picture),
                )
                waiting = [row for row in due if row not in rows and not objects[row].first]
                self._keep_spares(frame, table, objects, waiting * self._holds, inputs)
            crops = _crops_of(picture, table, rows)
        entries = [
            self._entry(frame, table, row, objects[row], crop, inputs)
            for row, crop in crops.items()
        ]
        lanes = [self._lane(objects[row]) for row in crops]
        results = run_lanes(lanes, entries, self._name) if crops else []
        given = {
            row: dict(zip(each.body.outputs, result, strict=True))
            for row, result in zip(crops, results, strict=True)
        }
        for row, outputs in given.items():
            objects[row].crop = crops[row] if self._shows_crops else None
            self._keep(frame, table, row, objects[row], outputs, is_whole=is_whole[row])
        others: dict[str, Any] = {}
        for name, port in each.ports.items():
            made = {row: outputs[name] for row, outputs in given.items()}
            if is_found(port):
                others[name] = self._found(frame, table, objects, name, made, crops)
            elif port.kind is Image:
                others[name] = pasted(picture, table.boxes[list(made)], list(made.values()))
        return others

    def _keep_spares(
        self,
        frame: Frame,
        table: Table,
        objects: list[_Object],
        rows: list[int],
        inputs: Sequence[Any],
    ) -> None:
        for row, crop in _crops_of(inputs[self._picture], table, rows).items():
            thing, area = objects[row], math.prod(crop.size)
            if not thing.spare or area > thing.spare[0]:
                thing.spare = area, self._entry(frame, table, row, thing, crop, inputs)

    def _use_spare(self, thing: _Object) -> None:
        """A track that has ended without a whole sighting gets the value of its largest."""
        if thing.spare and not thing.first:
            [result] = run_lanes([self._lane(thing)], [thing.spare[1]], self._name)
            if values := self._values(dict(zip(self._each.body.outputs, result, strict=True))):
                thing.kept.add(values, 0)
                thing.first = thing.kept.values
        thing.spare = None

    def _entry(
        self,
        frame: Frame,
        table: Table,
        row: int,
        thing: _Object,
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
        dt = frame.dt if thing.ran is None else frame.time - thing.ran
        width, height = map(round, crop.view.size)
        return replace(frame, dt=dt, size=(width, height), bars=(0, 0), view=crop.view), *values

    def _lane(self, thing: _Object) -> Lane:
        if self._has_lanes and thing.lane is None:
            lane = Lane(self._planner, self._shared)
            lane.start()
            thing.lane = lane
        return thing.lane or self._main

    def _keep(
        self,
        frame: Frame,
        table: Table,
        row: int,
        thing: _Object,
        outputs: Mapping[str, Any],
        *,
        is_whole: bool,
    ) -> None:
        each = self._each
        if is_whole and not thing.was_whole:
            thing.kept, thing.was_whole, thing.due = KEEPERS[each.keep](), True, -math.inf
        # Counting from when it was due keeps the rate, although only some frames are offered.
        is_on_time = frame.time - thing.due < (each.seconds or 0) / 2
        thing.due = (thing.due if is_on_time else frame.time) + (each.seconds or 0)
        thing.ran = frame.time
        if (values := self._values(outputs)) and (is_whole or not thing.was_whole):
            left, top, right, bottom = table.boxes[row].tolist()
            thing.kept.add(values, (right - left) * (bottom - top) * table[table._SCORE][row])
            thing.first, thing.spare = thing.first or thing.kept.values, None

    def _values(self, outputs: Mapping[str, Any]) -> Values:
        """One crop's values by column, or none if the main one is None."""
        values: dict[str, Any] = {}
        for port, column in self._each.columns.items():
            if isinstance(value := outputs[port], Mapping):
                values |= {f"{column}_{key}": inner for key, inner in value.items()}
            else:
                values[column] = value
        main = next(iter(values.values()), None)
        if isinstance(main, np.ndarray) and main.ndim > 1 and main.size > _LARGEST_CELL:
            raise ContractError(
                f"its array of shape {main.shape} is too large for a column. If it is a picture "
                "or a mask, annotate the result as `Image` or `Mask`."
            )
        return {} if main is None else values

    def _found(
        self,
        frame: Frame,
        table: Table,
        objects: list[_Object],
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
                ids, before = [(port, key) for key in found.ids.tolist()], objects[row].inner_ids
                before |= {key: next(self._inner_ids) for key in ids if key not in before}
                found = found.with_columns(ids=[before[key] for key in ids])
            if found is not None:
                size = frame.size or crops[row].size
                parts.append(with_parent(found, crops[row], parents[row], size))
        return kind.concatenate(parts)  # type: ignore[arg-type]

    def _crops(self, table: Table, objects: list[_Object]) -> Crops:
        if not self._shows_crops:
            return Crops()
        keys = table.ids.tolist() if isinstance(table, Tracks) else range(len(table))
        pairs = zip(keys, objects, strict=True)
        return Crops(tuple(Crop(k, it.crop, it.kept.values) for k, it in pairs if it.crop))

    def _released(self, until: float) -> Iterator[Outputs]:
        """Yield the frames in which every track has its value, or that can wait no longer."""
        while self._answers:
            answer = self._answers[0]
            for thing in answer.objects if answer.time <= until else ():
                self._use_spare(thing)
            pairs = zip(answer.values, answer.objects, strict=True)
            answer.values = [values or thing.first or {} for values, thing in pairs]
            if answer.time > until and not all(answer.values):
                return
            yield self._outputs(self._answers.popleft())

    def _outputs(self, answer: _Answer) -> Any:
        each = self._each
        if not each.ports:
            return ()
        kinds = {
            column: float if each.keep == "mean" and kind in (int, bool) else kind
            for port, column in each.columns.items()
            if not issubclass(kind := each.ports[port].kind, Mapping)
        }
        kinds |= {name: object for row in answer.values for name in row if name not in kinds}
        columns = {
            name: column_of([row.get(name) for row in answer.values], kind)
            for name, kind in kinds.items()
        }
        table = answer.table.with_unchecked(**columns)
        return *(answer.others.get(name, table) for name in each.ports), answer.crops
