"""Tracks one stretch of the input, and keeps the values that cross the cut in a file."""

import json
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import astuple, dataclass, replace
from itertools import islice
from math import inf
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import IO, Any

from ...errors import InputError, NodeError, collecting
from ...graph import Graph, Link
from ...messages import Frame, ProbabilityMap, Tracks
from ...pipeline.census import Census
from ...runs.job import Options
from ...runtime.execution import executing
from ...runtime.plan import FRAME_TAG, Plan, Step, plan_for
from ...runtime.threads import frames_in_flight, library_threads, worker_count
from ...runtime.views import bare
from ...storage import records
from ...storage.encoding import NotStorableError, decode, encode, packed
from ..graph_source import GraphSource
from .cut import refusal
from .stretches import Stretch

Row = tuple[Any, ...]
"""A frame's tag, and then the value of each port that crosses the cut."""


@dataclass(frozen=True)
class Piece:
    """A task for any process. It returns its error, if the user can mend that."""

    graph: GraphSource
    source: str
    options: Options
    ports: Sequence[Link]
    stretch: Stretch
    file: Path
    is_given_up: Callable[[], bool] = bool

    def __call__(self) -> Exception | None:
        # The file gets its name only when it is whole, so a killed worker leaves no piece.
        draft = self.file.with_suffix(f".{token_hex(4)}.part")
        try:
            with self.graph.unpacked() as graph, TemporaryDirectory() as folder:
                with draft.open("xb") as stream:
                    graph = graph.with_replays(self.options.inputs).without_writers()
                    plan = plan_for(graph, self.ports, self.options.seed, Path(folder), {})
                    self._record(plan, stream)
                draft.replace(self.file)
        except InputError as error:
            # Not every subclass survives the way to another process.
            return InputError(str(error))
        except (NodeError, OSError) as error:
            return error
        finally:
            draft.unlink(missing_ok=True)
        return None

    def _record(self, plan: Plan, stream: IO[bytes]) -> None:
        graph, warnings = plan.graph, list[str]()
        workers = worker_count(self.options.workers)
        census = _census(plan, self.ports)
        plan.append(Step("piece", lambda *row: (row,), (FRAME_TAG, *map(plan.edge, self.ports))))
        # The input does not end at the seam, so each node has all the hindsight that it asks for.
        frames = slice(self.stretch.start, self.options.frames.stop, self.options.frames.step)
        options, ending = replace(self.options, frames=frames), _Ending(self.stretch)
        records.begin(stream, {})
        with (
            collecting(warnings),
            closing(options.feed(graph, self.source, library_threads(workers))) as feed,
            executing(plan, workers) as scheduler,
        ):
            window = frames_in_flight(workers, plan.is_sparse)
            for frame, *values in scheduler.run(feed.read, window):
                if self.is_given_up():
                    raise KeyboardInterrupt
                _require_no_side_effect(plan)
                if ending.is_reached(frame, values):
                    break
                _write(stream, frame, graph, dict(zip(self.ports, values, strict=True)))
        _require_no_side_effect(plan)
        seconds = {s.step.name: s.seconds for s in scheduler.stations if s.step.node}
        counts = [(link.node, link.port, *astuple(n)) for link, n in census.counts.items()]
        end = {"seam": ending.seam, "warnings": warnings, "node_seconds": seconds, "census": counts}
        records.write(stream, {"end": end})


class _Ending:
    """Puts the seam off while a track is hidden that the next piece may never have seen."""

    def __init__(self, stretch: Stretch) -> None:
        self._stretch, self.seam = stretch, stretch.seam
        self._last_seen: dict[tuple[int, int], int] = {}

    def is_reached(self, frame: Frame, values: Sequence[Any]) -> bool:
        stretch, before, self._last_seen = self._stretch, self._last_seen, {}
        for port, tracks in enumerate(map(bare, values)):
            if isinstance(tracks, Tracks):
                for id, is_seen in zip(tracks.ids.tolist(), tracks.seen.tolist(), strict=True):
                    last = before.get((port, id), frame.index)
                    self._last_seen[port, id] = frame.index if is_seen else last
        last_seen = min(before.values(), default=inf)
        if last_seen < stretch.known_from and frame.index + stretch.tail > stretch.seam:
            self.seam = min(frame.index + stretch.tail, stretch.latest_seam)
        return frame.index >= self.seam + stretch.tail


def _census(plan: Plan, ports: Sequence[Link]) -> Census:
    """Count what the nodes give, so that a run without tracks can still say where they ended."""
    census = Census(plan.graph)
    census.output = next((p for p in ports if plan.graph.port_at(p).kind is Tracks), None)
    census.join(plan)
    return census


def _require_no_side_effect(plan: Plan) -> None:
    for step in plan.steps:
        if step.node and ("folder" in vars(step.node.node) or step.node.node._run_findings):
            node = plan.graph.nodes[step.name]
            raise refusal(f"{node} writes files or to the report, and the tracking depends on it")


def _write(stream: IO[bytes], frame: Frame, graph: Graph, values: dict[Link, Any]) -> None:
    """Write a record for the tag and one for each value, since each may be a class of its own."""
    plain, arrays = encode(frame)
    records.write(stream, [plain], packed(arrays))
    for port, value in values.items():
        stored = value._sampled() if isinstance(value, ProbabilityMap) else value
        try:
            plain, arrays = encode(stored, graph.port_at(port).kind)
        except NotStorableError as error:
            node = graph.nodes[port.node]
            raise refusal(f"{node} gives {error}, which cannot be kept for later nodes") from None
        records.write(stream, [plain], packed(arrays))


def read_rows(file: Path, kinds: Sequence[type]) -> Iterator[Row]:
    with file.open("rb") as stream:
        found = islice(records.records(stream, str(file)), 1, None)
        # What is left over at the end is the record that `read_end` gives.
        for group in zip(*[found] * (1 + len(kinds)), strict=False):
            yield tuple(
                decode(plain, data, kind, trusted=True)
                for ([plain], data), kind in zip(group, (Frame, *kinds), strict=True)
            )


def read_end(file: Path) -> dict[str, Any] | None:
    """Return what a piece says about its run, or None if its file is missing or damaged."""
    try:
        with file.open("rb") as stream:
            [(last, _, _)] = deque(records.raw_records(stream, str(file)), 1)
    except (FileNotFoundError, records.DamagedError):
        return None
    return dict(json.loads(last)["end"])
