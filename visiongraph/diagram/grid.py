"""Lays an overview out: two rows of boxes, and between them a lane for each kind of data.

Graphviz's own layout cannot wrap a chain, which is then either too wide or too tall for a page.
Lengths are in points, and y runs downwards.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

from .overview import Flow, Overview

Point = tuple[float, float]

GAP, END_WIDTH = 78, 70
_MOST_IN_ONE_ROW, _PAGE_WIDTH = 4, 1360
_WIDEST, _NARROWEST = 220, 130
_LANE, _ARROW_STEP, _LETTER = 20, 26, 5.6
_ABOVE_LINE = 8


@dataclass(frozen=True)
class Route:
    flow: Flow
    target: int
    points: list[Point]
    label_at: Point | None


@dataclass
class Layout:
    centres: list[Point]
    routes: list[Route]
    width: float
    height: float


@dataclass
class _Bus:
    """A flow that runs along a lane, with a stub to each of its boxes."""

    flow: Flow
    pins: list[float] = field(default_factory=list)
    """The x of the source's stub, and then of each target's."""
    lane: int = 0
    label_x: float = math.inf

    @property
    def boxes(self) -> tuple[int, ...]:
        return self.flow.source, *self.flow.targets

    @property
    def span(self) -> tuple[float, float]:
        """The range of x that the bus and its label take up."""
        left, right = min(self.pins), max(self.pins)
        room = max(label_width(self.flow) - (right - left), 0) / 2 + 8
        return left - room, right + room


def label_of(flow: Flow) -> str:
    return f"previous {flow.type}" if flow.feedback else flow.type


def label_width(flow: Flow) -> float:
    return _LETTER * len(label_of(flow))


class Grid:
    def __init__(self, overview: Overview) -> None:
        self._flows, count = overview.flows, len(overview.boxes) - 2
        self._columns = max(count if count <= _MOST_IN_ONE_ROW else math.ceil(count / 2), 1)
        room = (_PAGE_WIDTH - 2 * END_WIDTH - GAP) / self._columns - GAP
        self.box_width = int(min(max(room, _NARROWEST), _WIDEST))
        self._widths = [END_WIDTH, *[self.box_width] * count, END_WIDTH]
        self._rows = [0, *(n // self._columns for n in range(count))]
        self._rows.append(self._rows[-1])
        self._xs = [END_WIDTH / 2]
        for number in range(1, count + 2):
            before = number - 1 if self._rows[number] == self._rows[number - 1] else 0
            between_centres = (self._widths[before] + self._widths[number]) / 2
            self._xs.append(self._xs[before] + GAP + between_centres)

    def layout(self, heights: list[float]) -> Layout:
        """Place the boxes, which have these heights, and route the flows."""
        direct = [flow for flow in self._flows if self._is_direct(flow, flow.source + 1)]
        rests = (
            replace(flow, targets=tuple(t for t in flow.targets if not self._is_direct(flow, t)))
            for flow in self._flows
        )
        buses = [_Bus(flow) for flow in rests if flow.targets]
        self._place_pins(buses)
        lanes, tallest = self._choose_lanes(buses), max(heights)
        channel = _LANE * (lanes + 1.5) if buses or self._rows[-1] else 0
        ys = [tallest / 2 + row * (tallest + channel) for row in self._rows]
        routes = [self._arrow(flow, direct, ys) for flow in direct]
        # A stub ends on the side of its box that faces the lanes.
        sides = [
            y + h / 2 * (-1 if row else 1)
            for y, h, row in zip(ys, heights, self._rows, strict=True)
        ]
        for bus in buses:
            bus.label_x = self._label_place(bus, buses)
            routes += _branches(bus, tallest + _LANE * (bus.lane + 1.3), sides)
        width = max(x + w / 2 for x, w in zip(self._xs, self._widths, strict=True))
        height = (self._rows[-1] + 1) * tallest + channel
        return Layout(list(zip(self._xs, ys, strict=True)), routes, width, height)

    def _is_direct(self, flow: Flow, target: int) -> bool:
        is_next = target == flow.source + 1 and target in flow.targets
        fits = not flow.feedback and label_width(flow) <= GAP + 2
        return is_next and fits and self._rows[target] == self._rows[flow.source]

    def _arrow(self, flow: Flow, direct: list[Flow], ys: list[float]) -> Route:
        beside = [other for other in direct if other.source == flow.source]
        y = ys[flow.source] + _ARROW_STEP * (beside.index(flow) - (len(beside) - 1) / 2)
        left = self._xs[flow.source] + self._widths[flow.source] / 2
        points = [(left, y), (left + GAP, y)]
        return Route(flow, flow.source + 1, points, (left + GAP / 2, y - _ABOVE_LINE - 1))

    def _place_pins(self, buses: list[_Bus]) -> None:
        """Spread the stubs of each column of boxes, so that no two run into each other."""
        columns: dict[float, list[tuple[float, _Bus, int]]] = {}
        for bus in buses:
            bus.pins = [0.0] * len(bus.boxes)
            middle = sum(self._xs[box] for box in bus.boxes) / len(bus.boxes)
            for end, box in enumerate(bus.boxes):
                columns.setdefault(self._xs[box], []).append((middle, bus, end))
        for x, pins in columns.items():
            # A loop leaves to the right of where it comes back.
            pins.sort(key=lambda pin: (pin[0], -pin[2]))
            width = min(self._widths[bus.boxes[end]] for _, bus, end in pins)
            for number, (_, bus, end) in enumerate(pins, 1):
                bus.pins[end] = x + width * (number / (len(pins) + 1) - 0.5)

    def _choose_lanes(self, buses: list[_Bus]) -> int:
        """Assign lanes with few crossings, and count them. Buses that do not overlap share one."""
        costs = {(id(a), id(b)): self._crossings(a, b) for a in buses for b in buses}

        def total(order: list[_Bus]) -> int:
            return sum(costs[id(upper), id(lower)] for upper, lower in combinations(order, 2))

        order: list[_Bus] = []
        for bus in buses * 3:
            rest = [other for other in order if other is not bus]
            order = min(([*rest[:n], bus, *rest[n:]] for n in range(len(rest) + 1)), key=total)
        for number, bus in enumerate(order):
            left, right = bus.span
            above = (o for o in order[:number] if o.span[0] < right and left < o.span[1])
            bus.lane = max((other.lane + 1 for other in above), default=0)
        return max((bus.lane + 1 for bus in buses), default=0)

    def _crossings(self, upper: _Bus, lower: _Bus) -> int:
        return sum(
            min(other.pins) < x < max(other.pins)
            for bus, other, row in ((upper, lower, 1), (lower, upper, 0))
            for x in self._stubs(bus, row)
        )

    def _stubs(self, bus: _Bus, row: int) -> list[float]:
        return [x for x, box in zip(bus.pins, bus.boxes, strict=True) if self._rows[box] == row]

    def _label_place(self, bus: _Bus, buses: list[_Bus]) -> float:
        """Find a label's x: clear of stubs and labels, ideally over its line near the source."""
        taken = [(x, x) for o in buses for x in self._stubs(o, int(o.lane < bus.lane))]
        for other in (o for o in buses if o.lane == bus.lane and o is not bus):
            half = label_width(other.flow) / 2
            taken += [other.span, (other.label_x - half, other.label_x + half)]
        half, left, right = label_width(bus.flow) / 2 + 4, min(bus.pins), max(bus.pins)

        def cost(x: int) -> tuple[int, float, float]:
            hits = sum(start < x + half and x - half < end for start, end in taken)
            return hits, max(left - x + half, 0) + max(x + half - right, 0), abs(x - bus.pins[0])

        return min(range(int(left - half) - 2, int(right + half) + 4, 2), key=cost)


def _branches(bus: _Bus, y: float, sides: list[float]) -> Iterator[Route]:
    start, *ends = zip(bus.pins, bus.boxes, strict=True)
    for number, (x, box) in enumerate(ends):
        points = [(start[0], sides[start[1]]), (start[0], y), (x, y), (x, sides[box])]
        yield Route(bus.flow, box, points, None if number else (bus.label_x, y - _ABOVE_LINE))


def rounded(points: list[Point], radius: float = 6) -> list[Point]:
    """The control points of a cubic spline along these straight pieces, with round corners."""
    spline = [points[0]]
    for (before, corner), after in zip(pairwise(points), points[2:], strict=False):
        entry, leaving = (towards(corner, end, radius) for end in (before, after))
        spline += [spline[-1], entry, entry, corner, corner, leaving]
    return [*spline, spline[-1], points[-1], points[-1]]


def towards(start: Point, end: Point, length: float) -> Point:
    share = min(length / (math.dist(start, end) or 1), 0.5)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
