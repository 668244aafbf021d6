"""One run's use of the cache: which nodes it replaces, and which it records."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import IO, Any

import networkx as nx

from ...errors import log
from ...graph import Graph, Link
from ...messages import Frame, Image, ProbabilityMap
from ...runtime.plan import ENTRY, FRAME_TAG, Plan, StandIn, Step
from ...runtime.stations import Station
from .. import records
from ..encoding import decode
from .digests import digest
from .draft import Draft, Entry
from .keys import Feed, Unit, input_keys, units_of
from .store import Store

# Storing a unit may take this share of its time. The last one to read pixels may spare the next run
# its decoding, so it may take all of its time, or at least so many seconds a frame.
_SHARE, _FOR_PIXELS = 0.1, 1e-3
_PIXELS = Image, ProbabilityMap

Read = Callable[[], tuple[Any, ...] | None]


class Caching:
    def __init__(self, store: Store, graph: Graph, feed: Feed, seed: int) -> None:
        self._store, self._graph, self._feed = store, graph, feed
        inputs = input_keys(feed)
        if inputs is None:
            log.warning("the cache is not used, since an input is not a file.")
        self._tags = inputs and Entry(inputs[None], "frame tags", Frame)
        self._units = units_of(graph, inputs, seed) if inputs else []
        self._source = next(iter(feed.sources.values())).name
        self._missing: list[tuple[Unit, list[Link]]] = []
        self._drafts: list[Draft] = []
        self._streams = ExitStack()
        self._stations: dict[str, Station] = {}
        # Pairs of a node's name and its message, in the order in which they were said.
        self._stored_warnings: dict[tuple[str, str], None] = {}
        self._new_warnings: dict[tuple[str, str], None] = {}
        self.replaced: list[str] = []
        """The nodes that need not run."""

    def stand_ins(self, wanted: Iterable[Link]) -> dict[str, StandIn]:
        """Readers that replace the cached units nearest to the wanted outputs, by node name."""
        demanded: dict[str, set[str]] = defaultdict(set)
        for link in filter(None, map(self._graph.trace, wanted)):
            demanded[link.node].add(link.port)
        found: dict[str, StandIn] = {}
        for unit in reversed(self._units):
            ports = [Link(name, port) for name in unit.nodes for port in sorted(demanded[name])]
            if not ports and self._graph.nodes[unit.nodes[0]].spec.outputs:
                continue
            is_keyed = ports and unit.key
            if is_keyed and (stored := self._opened([self._entry(unit, p) for p in ports])):
                values = dict(zip(ports, stored, strict=True))
                for name in {port.node for port in ports}:
                    outputs = [values.get(Link(name, p)) for p in self._graph.output_names(name)]
                    found[name] = partial(_next_of, outputs)
                self.replaced += unit.nodes
                continue
            if is_keyed and not any(self._is_lazy(port) for port in ports):
                self._missing.append((unit, ports))
            for link in unit.reads:
                demanded[link.node].add(link.port)
        return found

    def record(self, plan: Plan) -> None:
        """Add the steps that write the units that are not stored yet."""
        for step in plan.steps:
            if step.node:
                node = step.node.node
                vars(node)["warn"] = partial(self._warn, node.warn, step.name)
        for unit, ports in self._missing:
            entries = [self._entry(unit, port) for port in ports]
            allowance = partial(self._allowance, unit, self._is_last_with_pixels(unit))
            draft = Draft(self._store, entries, self._source, allowance)
            self._drafts.append(draft)
            plan.append(Step("cache", draft.add, tuple(map(plan.edge, ports))))
        if self._tags:
            self._stored_tags = self._opened([self._tags])
            if not self._stored_tags:
                draft = Draft(self._store, [self._tags], self._source, lambda _: math.inf)
                self._drafts.append(draft)
                plan.append(Step("cache", draft.add, (FRAME_TAG,)))

    @contextmanager
    def running(self, plan: Plan) -> Iterator[Read]:
        """Give the function that reads a frame. Drafts are committed only if the run finishes."""
        wires = (wire for step in plan.steps for wire in step.wires if wire)
        read: Read = self._feed.read
        if self._tags and self._stored_tags and not any(w.step == ENTRY and w.port for w in wires):
            blanks = (None,) * len(self._graph.inputs)
            read = partial(next, ((tag, *blanks) for tag in self._stored_tags[0]), None)
        for name, message in self._stored_warnings:
            if plan.warnings.setdefault(message, self) is self:
                log.warning("node '%s': %s", name, message)
        earlier = {*plan.warnings}
        try:
            yield read
            self._note_inner_warnings([said for said in plan.warnings if said not in earlier])
            for unit_draft, (unit, _) in zip(self._drafts, self._missing, strict=False):
                unit_draft.warnings = self._warnings_behind(unit)
                nodes = (self._stations[name].step.node for name in unit.nodes)
                # What a node puts into the run's folder or its report would be missing next time.
                if any(b and ("folder" in vars(b.node) or b.node._run_findings) for b in nodes):
                    unit_draft.discard()
            for draft in self._drafts:
                draft.commit()
        finally:
            self.close()

    def watch(self, stations: list[Station]) -> None:
        self._stations = {station.step.name: station for station in stations if station.step.node}

    def close(self) -> None:
        self._streams.close()
        for draft in self._drafts:
            draft.discard()
        if self._drafts and not self._store.failed:
            self._store.trim()

    def _entry(self, unit: Unit, port: Link) -> Entry:
        key = digest(unit.key, port.node, port.port)
        return Entry(key, str(port), self._graph.port_at(port).kind)

    def _is_lazy(self, port: Link) -> bool:
        return issubclass(self._graph.port_at(port).kind, ProbabilityMap)

    def _opened(self, entries: list[Entry]) -> list[Iterator[Any]] | None:
        """The values of each entry, if all are stored."""
        opened = [self._store.open(entry.key) for entry in entries]
        found = [(self._streams.enter_context(stream), end) for stream, end in filter(None, opened)]
        if len(found) < len(entries):
            return None
        for _, end in found:
            self._stored_warnings |= dict.fromkeys(map(tuple, end["warnings"]))
        return [_values(stream, entry) for (stream, _), entry in zip(found, entries, strict=True)]

    def _warn(self, warn: Callable[[str], None], name: str, message: str) -> None:
        self._new_warnings[name, message] = None
        warn(message)

    def _note_inner_warnings(self, messages: list[str]) -> None:
        """What no step of the plan has said came from under an `each`, so keep it with those."""
        known = {message for _, message in self._new_warnings}
        for name in (name for name in self._stations if self._graph.nodes[name].each):
            self._new_warnings |= {(name, said): None for said in messages if said not in known}

    def _warnings_behind(self, unit: Unit) -> list[tuple[str, str]]:
        """The warnings of a unit and of all nodes upstream, since a cache hit skips those too."""
        earlier = nx.ancestors(self._graph.dependencies(with_previous=True), unit.nodes[0])
        spared = {*unit.nodes, *earlier}
        return [said for said in self._stored_warnings | self._new_warnings if said[0] in spared]

    def _is_last_with_pixels(self, unit: Unit) -> bool:
        """Whether the unit reads pixels, and feeds a part of the graph that reads none."""
        if not self._reads_pixels(unit):
            return False
        wiring = self._graph.dependencies(with_previous=True)
        readers = {
            name for other in self._units if self._reads_pixels(other) for name in other.nodes
        }
        fed = {later for name in unit.nodes for later in wiring[name]} - {*unit.nodes}
        return not fed or any(readers.isdisjoint({n, *nx.descendants(wiring, n)}) for n in fed)

    def _reads_pixels(self, unit: Unit) -> bool:
        return any(issubclass(self._graph.port_at(link).kind, _PIXELS) for link in unit.reads)

    def _allowance(self, unit: Unit, spares_decoding: bool, frames: int) -> float:
        seconds = sum(self._stations[name].seconds for name in unit.nodes)
        return max(seconds, frames * _FOR_PIXELS) if spares_decoding else _SHARE * seconds


def _values(stream: IO[bytes], entry: Entry) -> Iterator[Any]:
    for plain, data in islice(records.records(stream, entry.label), 1, None):
        if not (isinstance(plain, dict) and "end" in plain):
            yield decode(plain, data, entry.kind, trusted=True)


def _next_of(outputs: list[Iterator[Any] | None], frame: Frame) -> tuple[Any, ...]:
    return tuple(values and next(values) for values in outputs)
