"""Runs one version of the graph on the clip. Only nodes whose outputs are not cached run."""

import threading
from collections.abc import Callable
from contextlib import suppress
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
from ..graph.public_ids import numbered_ports
from ..messages import Frame
from ..messages.sizes import size_of
from ..node.binding import BoundNode
from ..node.types import empty_value
from ..pipeline.census import Census
from ..pipeline.no_tracks import warn_if_no_tracks
from ..pipeline.result import Result, append_results, links_read
from ..pipeline.track_ids import FrameIds, TrackIds
from ..runtime.execution import executing
from ..runtime.plan import ENTRY, FRAME_TAG, Plan, Step, Wire, plan_for
from ..runtime.scheduler import Entry
from ..runtime.threads import frames_in_flight
from ..runtime.views import published
from .clip import Clip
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
        self._on_demand: dict[str, tuple[Plan, Step, BoundNode]] = {}
        self._ids: dict[Link, tuple[TrackIds, list[FrameIds]]] = {}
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
                self._on_demand.popitem()[1][-1].finish()

    def value(self, link: Link, turn: int) -> Any:
        """Return the value of a traced link on a frame, in the input's pixels."""
        if turn < link.delay:
            return empty_value(self.graph.port_at(link).type)
        outputs = self._outputs(link.node, turn - link.delay)
        if not link.node:
            return outputs[1 + list(self.graph.inputs).index(link.port)]
        return published(outputs[self.graph.output_names(link.node).index(link.port)])[0]

    def shown(self, link: Link, turn: int) -> Any:
        """Return `value` with the ids of the results, as far as the run has given them."""
        value = self.value(link, turn)
        with self._lock:
            if link not in self._ids:
                self._ids[link] = TrackIds(self.graph, [link]), []
            ids, frames = self._ids[link]
            if not ids.links:
                return value
            with suppress(NotYetError):
                for unseen in range(len(frames), len(self.clip.entries)):
                    frames.append(ids.see({read: self.value(read, unseen) for read in ids.links}))
            if turn >= len(frames):
                raise NotYetError
            return frames[turn].shown(link, value, len(frames))

    def _outputs(self, name: str, turn: int) -> tuple[Any, ...]:
        """What a node gave, as it travels between nodes. The name "" is for the clip's entry."""
        if turn >= len(self.clip.entries):
            raise NotYetError
        entry = self.clip.entries[turn]
        if not name:
            return entry
        cached = self._cache[name]
        outputs = cached.outputs.get(entry[0].index)
        if outputs is None and not cached.on_demand:
            raise NotYetError
        return outputs or self._recomputed(name, entry[0], turn)

    def _recomputed(self, name: str, frame: Frame, turn: int) -> tuple[Any, ...]:
        def given(wire: Wire) -> Any:
            if turn < wire.delay:
                return wire.initial
            source = "" if wire.step == ENTRY else plan.steps[wire.step].name
            return self._outputs(source, turn - wire.delay)[wire.port]

        with self._lock:
            if name not in self._on_demand:
                self._on_demand[name] = self._started(name)
            plan, step, _ = self._on_demand[name]
            values = [wire and given(wire) for wire in step.wires]
            try:
                return tuple(step.call(*values))
            except Exception as error:
                raise node_failure(name, frame.index, error) from error

    def _started(self, name: str) -> tuple[Plan, Step, BoundNode]:
        """Plan one node as a run would, so that it works in the same pixels."""
        others = {n: partial(_from_cache, c) for n, c in self._cache.items() if n != name}
        links = [Link(n, port) for n in self._cache for port in self.graph.output_names(n)]
        plan = plan_for(self.graph, links, self._seed, None, others)
        step, node = next((step, step.node) for step in plan.steps if step.node)
        node.start()
        return plan, step, node

    def _plan(self, folder: Path) -> Plan:
        graph, clip = self.graph, self.clip
        complete = {
            name: partial(_from_cache, cached)
            for name, cached in self._cache.items()
            if clip.ended and len(cached.outputs) == len(clip.entries)
        }
        wanted = [n for n, c in self._cache.items() if n not in complete and not c.on_demand]
        ports = {n: [Link(n, port) for port in graph.output_names(n)] for n in wanted}
        links = [*links_read(graph, []), *(link for outputs in ports.values() for link in outputs)]
        plan = plan_for(graph, links, self._seed, folder, complete)
        for number, step in enumerate(plan.steps):
            # A stateless node resumes where an edit interrupted it.
            if step.node and not step.ordered and self._cache[step.name].outputs:
                call = partial(_cached_or_call, self._cache[step.name], step.call)
                wires = FRAME_TAG, *step.wires
                plan.steps[number] = replace(step, call=call, wires=wires, skips=None)
        for name, outputs in ports.items():
            wires = FRAME_TAG, *map(plan.edge, outputs)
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
            has_past = is_controlled(node) or node.each or numbered_ports(self.graph, node)
            repeatable = node.spec.cls.stateless and not has_past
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
