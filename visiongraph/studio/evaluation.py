"""One state of the graph, run on the clip. Only the nodes whose outputs are not known run."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from ..errors import InputError, NodeError, collecting, node_failure
from ..graph import Graph, Link
from ..graph.controls import is_controlled
from ..graph.doubts import warn_of_doubts
from ..messages import Frame
from ..node.base import create
from ..node.binding import BoundNode
from ..node.types import empty_value
from ..pipeline.census import Census
from ..pipeline.no_tracks import warn_if_no_tracks
from ..pipeline.result import Result, append_results
from ..runtime.execution import executing
from ..runtime.plan import FRAME_TAG, Plan, Step, plan_for
from ..runtime.scheduler import Entry
from ..runtime.threads import frames_in_flight
from .clip import Clip, size_of
from .memory import PRESENT_BYTES, Kept

_ALWAYS_KEPT_BYTES = 2e7


class NotYetError(Exception):
    """The run has not come to this frame."""


class _CancelledError(Exception):
    pass


class Evaluation:
    def __init__(self, graph: Graph, clip: Clip, kept: dict[str, Kept], seed: int) -> None:
        """`graph` is without the nodes that only write files."""
        self.graph, self.clip, self._kept, self._seed = graph, clip, kept, seed
        self.results: list[Result] = []
        self.warnings: list[str] = []
        self.error: str | None = None
        self.seconds: float | None = None
        """Once it has ended."""
        self.milliseconds: dict[str, float] = {}
        """For a frame, in each node that had to run."""
        self.cancelled = False
        self._on_demand: dict[str, BoundNode] = {}
        self._lock = threading.RLock()

    def run(self, workers: int) -> None:
        began = perf_counter()
        try:
            with collecting(self.warnings), TemporaryDirectory() as folder:
                warn_of_doubts(self.graph)
                self._run(self._plan(Path(folder)), workers)
        except _CancelledError:
            pass
        except (InputError, NodeError, OSError) as error:
            self.error = str(error)
        finally:
            self.seconds = perf_counter() - began

    def cancel(self) -> None:
        self.cancelled = True
        with self._lock:
            while self._on_demand:
                self._on_demand.popitem()[1].finish()

    def value(self, link: Link, turn: int) -> Any:
        """On a traced link."""
        if turn < link.delay:
            return empty_value(self.graph.port_at(link).type)
        if (turn := turn - link.delay) >= len(self.clip.entries):
            raise NotYetError
        frame, *inputs = self.clip.entries[turn]
        if not link.node:
            return inputs[list(self.graph.inputs).index(link.port)]
        kept = self._kept[link.node]
        outputs = kept.outputs.get(frame.index)
        if outputs is None and not kept.on_demand:
            raise NotYetError
        outputs = outputs or self._worked_out(link.node, frame, turn)
        return outputs[self.graph.output_names(link.node).index(link.port)]

    def _worked_out(self, name: str, frame: Frame, turn: int) -> tuple[Any, ...]:
        placed = self.graph.nodes[name]
        values = {port: self.value(link, turn) for port, link in self.graph.sources(placed).items()}
        with self._lock:
            if name not in self._on_demand:
                bound = BoundNode(create(placed.spec.cls, placed.params), name, self._seed, None)
                bound.start()
                self._on_demand[name] = bound
            bound = self._on_demand[name]
            try:
                return tuple(
                    bound.call(*(values.get(p.name) if p else frame for p in bound.arguments))
                )
            except Exception as error:
                raise node_failure(name, frame.index, error) from error

    def _plan(self, folder: Path) -> Plan:
        graph, clip = self.graph, self.clip
        whole = {
            name: partial(_recalled, kept)
            for name, kept in self._kept.items()
            if clip.ended and len(kept.outputs) == len(clip.entries)
        }
        wanted = [n for n, kept in self._kept.items() if n not in whole and not kept.on_demand]
        ports = {n: [Link(n, port) for port in graph.output_names(n)] for n in wanted}
        links = [*graph.outputs.values(), *(own[0] for own in ports.values())]
        plan = plan_for(graph, links, self._seed, folder, whole)
        for number, step in enumerate(plan.steps):
            # A detector goes on from where an edit stopped it.
            if step.node and not step.ordered and self._kept[step.name].outputs:
                call = partial(_recalled_or_made, self._kept[step.name], step.call)
                plan.steps[number] = replace(
                    step, call=call, wires=(FRAME_TAG, *step.wires), skips=None
                )
        for name, own in ports.items():
            plan.append(Step("keep", partial(self._keep, name), (FRAME_TAG, *map(plan.wire, own))))
        append_results(plan, {})
        return plan

    def _keep(self, name: str, frame: Frame, *outputs: Any) -> tuple[()]:
        kept = self._kept[name]
        if kept.on_demand:
            return ()
        if not kept.outputs:
            size = size_of(outputs) * self.clip.length
            room = PRESENT_BYTES - sum(other.size for other in self._kept.values())
            node = self.graph.nodes[name]
            repeatable = node.spec.cls.stateless and not is_controlled(node)
            kept.on_demand = repeatable and size > max(room, _ALWAYS_KEPT_BYTES)
            kept.size = 0 if kept.on_demand else size
        if not kept.on_demand:
            kept.outputs[frame.index] = outputs
        return ()

    def _run(self, plan: Plan, workers: int) -> None:
        turns = count()

        def read() -> Entry | None:
            if self.cancelled:
                raise _CancelledError
            return self.clip.entry(next(turns))

        if self.cancelled:
            return
        with executing(plan, workers) as scheduler:
            for result in scheduler.run(read, frames_in_flight(workers)):
                self.results.append(result)
        warn_if_no_tracks(self._census())
        ran = (station for station in scheduler.stations if station.step.node)
        self.milliseconds = {s.step.name: 1000 * s.seconds / max(s.turn, 1) for s in ran}

    def _census(self) -> Census:
        """From what was kept, since the nodes that were known already did not run."""
        census = Census(self.graph)
        if census.output is None:
            return census
        turns = range(len(self.results))
        for turn in turns:
            census.see_output(self.value(census.output, turn))
        if not census.found_tracks:
            for link in census.count_inputs_of(self.graph.needed([census.output])):
                for turn in turns:
                    census.counts[link].add(self.value(link, turn))
        return census


def _recalled(kept: Kept, frame: Frame) -> tuple[Any, ...]:
    return kept.outputs[frame.index]


def _recalled_or_made(kept: Kept, call: Callable[..., Any], frame: Frame, *values: Any) -> Any:
    return kept.outputs.get(frame.index) or call(*values)
