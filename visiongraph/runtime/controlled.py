"""Calls a node that runs only on some frames, or starts afresh at cuts.

The scheduler still gives it every frame, so all of its guarantees hold as they are.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import repeat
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
    """On a skipped frame, the output is this argument."""

    argument: int


@dataclass
class _History:
    """The earlier values of a `previous()` link."""

    argument: int
    initial: Any
    values: deque[Any]
    counts_if: list[int]
    """The `when` conditions that both ends share. A frame that both ends skipped does not count."""


class Controlled:
    """Wraps a node. A call takes the frame tag, then the values of `links`: whens, cuts, inputs."""

    def __init__(self, graph: Graph, placed: PlacedNode, bound: BoundNode) -> None:
        self._bound = bound
        whens, cuts = (controls_of(graph, placed, kind) for kind in (WHEN, CUTS))
        self._whens, self._controls = len(whens), len(whens) + len(cuts)
        sources = graph.sources(placed)
        given = [sources.get(port.name) if port else None for port in bound.arguments]
        self._tags = [n for n, port in enumerate(bound.arguments) if port is None]
        self._histories = [
            _history(graph, n, link, whens) for n, link in enumerate(given) if link and link.delay
        ]
        # The history is kept here, so a link need reach back only one frame.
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
        self._previous_whens: Sequence[Any] | None = None
        self._skipped_seconds = 0.0
        self.ordered = bool(
            not placed.spec.cls.stateless
            or self._histories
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
        if self._histories:
            self._recall(arguments, is_cut)
            self._previous_whens = [is_cut or ran for ran in values[1 : 1 + self._whens]]
        if self.skips(values):
            self._skipped_seconds += frame.dt * self.ordered
            return tuple(map(_skipped_output, self._idle, self._last, repeat(arguments)))
        if self._skipped_seconds:
            frame, self._skipped_seconds = replace(frame, dt=frame.dt + self._skipped_seconds), 0.0
        for place in self._tags:
            arguments[place] = frame
        if is_cut:
            self._bound.after_cut()
        outputs = self._bound.call(*arguments)
        if self._whens and self.ordered:
            self._last, self._may_skip = outputs, True
        return outputs

    def _recall(self, arguments: list[Any], is_cut: bool) -> None:
        ran = self._previous_whens
        for history in self._histories:
            if is_cut:
                history.values.extend([history.initial] * len(history.values))
            elif ran is not None and all(ran[n] for n in history.counts_if):
                history.values.append(arguments[history.argument])
            arguments[history.argument] = history.values[0]


def _skipped_output(idle: Any, last: Any, arguments: list[Any]) -> Any:
    if isinstance(idle, _PassOn):
        return arguments[idle.argument]
    return last if idle is _AS_BEFORE else idle


def _history(graph: Graph, argument: int, link: Link, whens: list[Link]) -> _History:
    initial = empty_value(graph.port_at(link).type)
    theirs = controls_of(graph, graph.nodes[link.node], WHEN) if link.node else []
    shared = [n for n, when in enumerate(whens) if when in theirs]
    return _History(argument, initial, deque([initial] * link.delay, link.delay), shared)


def _when_skipped(port: Port, passing: list[int]) -> Any:
    if port.kind in _NOTHING_FOUND:
        return _NOTHING_FOUND[port.kind]
    if port.kind is Tracks and passing:
        return _PassOn(passing[0])
    return None if NoneType in alternatives(port.type) else _AS_BEFORE


def _passed_on(graph: Graph, start: PlacedNode, whens: list[Link]) -> str | None:
    """Find the input whose tracks pass through on a skipped frame. A whole tracker has none."""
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
