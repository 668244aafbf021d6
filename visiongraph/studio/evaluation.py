"""Runs one version of the graph on the clip. Only nodes whose outputs are not cached run."""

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
from .memory import PRESENT_BYTES, Cached

_ALWAYS_KEPT_BYTES = 2e7


class NotYetError(Exception):
    """The run has not reached this frame yet."""


class _CancelledError(Exception):
    pass


class Evaluation:
    def __init__(self, graph: Graph, clip: Clip, cache: dict[str, Cached], seed: int) -> None:
        """`graph` must not contain the nodes that only write files."""
        self.graph, self.clip, self._cache, self._seed = graph, clip, cache, seed
        self.results: list[Result] = []
        self.warnings: list[str] = []
        self.error: str | None = None
        self.seconds: float | None = None
        """The duration of the run, once it has ended."""
        self.milliseconds: dict[str, float] = {}
        """The time per frame of each node that had to run."""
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
        """Return the value of a traced link on a frame."""
        if turn < link.delay:
            return empty_value(self.graph.port_at(link).type)
        if (turn := turn - link.delay) >= len(self.clip.entries):
            raise NotYetError
        frame, *inputs = self.clip.entries[turn]
        if not link.node:
            return inputs[list(self.graph.inputs).index(link.port)]
        cached = self._cache[link.node]
        outputs = cached.outputs.get(frame.index)
        if outputs is None and not cached.on_demand:
            raise NotYetError
        outputs = outputs or self._recomputed(link.node, frame, turn)
        return outputs[self.graph.output_names(link.node).index(link.port)]

    def _recomputed(self, name: str, frame: Frame, turn: int) -> tuple[Any, ...]:
        placed = self.graph.nodes[name]
        values = {port: self.value(link, turn) for port, link in self.graph.sources(placed).items()}
        with self._lock:
            if name not in self._on_demand:
                node = create(placed.spec.cls, placed.params)
                bound = BoundNode(node, name, self._seed, None, spec=placed.spec)
                bound.start()
                self._on_demand[name] = bound
            bound = self._on_demand[name]
            try:
                arguments = (values.get(p.name) if p else frame for p in bound.arguments)
                return tuple(bound.call(*arguments))
            except Exception as error:
                raise node_failure(name, frame.index, error) from error

    def _plan(self, folder: Path) -> Plan:
        graph, clip = self.graph, self.clip
        complete = {
            name: partial(_from_cache, cached)
            for name, cached in self._cache.items()
            if clip.ended and len(cached.outputs) == len(clip.entries)
        }
        wanted = [n for n, c in self._cache.items() if n not in complete and not c.on_demand]
        ports = {n: [Link(n, port) for port in graph.output_names(n)] for n in wanted}
        links = [*graph.outputs.values(), *(link for outputs in ports.values() for link in outputs)]
        plan = plan_for(graph, links, self._seed, folder, complete)
        for number, step in enumerate(plan.steps):
            # A stateless node resumes where an edit interrupted it.
            if step.node and not step.ordered and self._cache[step.name].outputs:
                call = partial(_cached_or_call, self._cache[step.name], step.call)
                wires = FRAME_TAG, *step.wires
                plan.steps[number] = replace(step, call=call, wires=wires, skips=None)
        for name, outputs in ports.items():
            wires = FRAME_TAG, *map(plan.wire, outputs)
            plan.append(Step("keep", partial(self._keep, name), wires))
        append_results(plan, {})
        return plan

    def _keep(self, name: str, frame: Frame, *outputs: Any) -> tuple[()]:
        cached = self._cache[name]
        if cached.on_demand:
            return ()
        if not cached.outputs:
            size = size_of(outputs) * self.clip.length
            room = PRESENT_BYTES - sum(other.size for other in self._cache.values())
            node = self.graph.nodes[name]
            repeatable = node.spec.cls.stateless and not (is_controlled(node) or node.each)
            cached.on_demand = repeatable and size > max(room, _ALWAYS_KEPT_BYTES)
            cached.size = 0 if cached.on_demand else size
        if not cached.on_demand:
            cached.outputs[frame.index] = outputs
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
        """Count what each stage gave, from the cache, since the cached nodes did not run."""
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


def _from_cache(cached: Cached, frame: Frame) -> tuple[Any, ...]:
    return cached.outputs[frame.index]


def _cached_or_call(cached: Cached, call: Callable[..., Any], frame: Frame, *values: Any) -> Any:
    return cached.outputs.get(frame.index) or call(*values)
