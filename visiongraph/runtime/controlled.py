"""Calls a node that runs only on some frames, or starts afresh at cuts.

The scheduler still gives it every frame, so all of its guarantees hold as they are.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from types import NoneType
from typing import Any

from ..graph import Graph, Link
from ..graph.controls import CUTS, WHEN, controls_of
from ..graph.model import PlacedNode
from ..messages import Detections, Frame, Matches, Tracks
from ..node.binding import BoundNode, Outputs
from ..node.ports import Port
from ..node.types import alternatives, empty_value

_AS_BEFORE = object()
_NOTHING_FOUND: dict[type, Any] = {
    Detections: Detections.skipped(),
    Matches: Matches.empty(),
    bool: False,
}


@dataclass(frozen=True)
class _PassOn:
    argument: int


@dataclass
class _Past:
    """The earlier values of a `previous()` link."""

    argument: int
    initial: Any
    values: deque[Any]
    counts_if: list[int]
    """The `when`s that the link's two ends share. A frame that both skipped is no frame."""


class Controlled:
    """Takes the frame tag, then the values of `links`: the `when`s, the cuts and the arguments."""

    def __init__(self, graph: Graph, placed: PlacedNode, bound: BoundNode) -> None:
        self._bound = bound
        whens, cuts = (controls_of(graph, placed, kind) for kind in (WHEN, CUTS))
        self._whens, self._controls = len(whens), len(whens) + len(cuts)
        sources = graph.sources(placed)
        given = [sources.get(port.name) if port else None for port in bound.arguments]
        self._tags = [n for n, port in enumerate(bound.arguments) if port is None]
        self._pasts = [
            _past(graph, n, link, whens) for n, link in enumerate(given) if link and link.delay
        ]
        # Each past is kept here, so its link need reach back only one frame.
        self.links: list[Link | None] = [
            *whens,
            *cuts,
            *(link and replace(link, delay=min(link.delay, 1)) for link in given),
        ]
        ports = placed.spec.outputs.values()
        passed = _passed_on(graph, placed, whens)
        passing = [n for n, port in enumerate(bound.arguments) if port and port.name == passed]
        self._idle = [_when_skipped(port, passing) for port in ports]
        self._last: Outputs = tuple(empty_value(port.type) for port in ports)
        self._may_skip = not any(
            idle is _AS_BEFORE and last is None
            for idle, last in zip(self._idle, self._last, strict=True)
        )
        self._said_before: Sequence[Any] | None = None
        self._skipped_seconds = 0.0
        self.ordered = bool(
            not placed.spec.cls.stateless
            or self._pasts
            or self._tags
            or any(idle is _AS_BEFORE for idle in self._idle)
        )

    def skips(self, values: Sequence[Any]) -> bool:
        whens, cuts = values[1 : 1 + self._whens], values[1 + self._whens : 1 + self._controls]
        return self._may_skip and not all(whens) and not any(cuts)

    def __call__(self, *values: Any) -> Any:
        frame: Frame = values[0]
        arguments = list(values[1 + self._controls :])
        is_cut = any(values[1 + self._whens : 1 + self._controls])
        if self._pasts:
            self._recall(arguments, is_cut)
            self._said_before = [is_cut or said for said in values[1 : 1 + self._whens]]
        if self.skips(values):
            self._skipped_seconds += frame.dt * self.ordered
            return tuple(map(_chooser(arguments), self._idle, self._last))
        if self._skipped_seconds:
            frame, self._skipped_seconds = replace(frame, dt=frame.dt + self._skipped_seconds), 0.0
        for place in self._tags:
            arguments[place] = frame
        if is_cut:
            type(self._bound.node).after_cut(self._bound.node)
        outputs = self._bound.call(*arguments)
        if self._whens and self.ordered:
            self._last, self._may_skip = outputs, True
        return outputs

    def _recall(self, arguments: list[Any], is_cut: bool) -> None:
        said = self._said_before
        for past in self._pasts:
            if is_cut:
                past.values.extend([past.initial] * len(past.values))
            elif said is not None and all(said[n] for n in past.counts_if):
                past.values.append(arguments[past.argument])
            arguments[past.argument] = past.values[0]


def _chooser(arguments: list[Any]) -> Callable[[Any, Any], Any]:
    def choose(idle: Any, last: Any) -> Any:
        if isinstance(idle, _PassOn):
            return arguments[idle.argument]
        return last if idle is _AS_BEFORE else idle

    return choose


def _past(graph: Graph, argument: int, link: Link, whens: list[Link]) -> _Past:
    initial = empty_value(graph.port_at(link).type)
    theirs = controls_of(graph, graph.nodes[link.node], WHEN) if link.node else []
    shared = [n for n, when in enumerate(whens) if when in theirs]
    return _Past(argument, initial, deque([initial] * link.delay, link.delay), shared)


def _when_skipped(port: Port, passing: list[int]) -> Any:
    if port.kind in _NOTHING_FOUND:
        return _NOTHING_FOUND[port.kind]
    if port.kind is Tracks and passing:
        return _PassOn(passing[0])
    return None if NoneType in alternatives(port.type) else _AS_BEFORE


def _passed_on(graph: Graph, start: PlacedNode, whens: list[Link]) -> str | None:
    """The input whose tracks come from nodes that go on running. A whole tracker has none."""
    node, first, visited = start, None, set()
    while node.name not in visited:
        visited.add(node.name)
        sources = graph.sources(node)
        wired = (n for n, p in node.inputs.items() if p.kind is Tracks and not p.optional)
        if (name := next((name for name in wired if name in sources), None)) is None:
            return None
        first, source = first or name, sources[name].node
        if not source or not {*whens} <= {*controls_of(graph, graph.nodes[source], WHEN)}:
            return first
        node = graph.nodes[source]
    return None
