"""Mends Graphviz's layout, which lets wires cross titles, and graze or cut through boxes.

Lengths are in points, and y runs upwards. A box is an array of its lower and upper corner.
"""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .grid import rounded

Array = NDArray[np.float64]

TITLE_GAP = 10
"""The room for wires above a title, which is part of its label."""
_CLEARANCE, _ARROW_HEAD, _LEAD, _PIECE, _TITLE_INSET, _BEND = 3, 7, 9, 24, 8, 14
_EARLY = 6  # pieces
_HALF_LABEL = 20, 8
_OUTWARDS = np.array([[-1.0, -1], [1, 1]])


def clear_wires(drawing: Any) -> None:
    """Slide each title to where the fewest wires are, and lead wires around what they still hit."""
    boxes = {
        node: _box(node.attr["pos"], node.attr["width"], node.attr["height"])
        for node in drawing.nodes()
    }
    wires = [(edge, _Wire(edge.attr["pos"])) for edge in drawing.edges() if edge.attr["pos"]]
    lines = np.vstack([np.empty((0, 2, 2)), *(wire.lines.reshape(-1, 2, 2) for _, wire in wires)])
    titles = [_placed_title(cluster.graph_attr, lines) for cluster in _clusters(drawing)]
    for number, (edge, wire) in enumerate(wires):
        # A wire starts on the border of its source, so it cannot keep clear of that.
        walls = [box + _OUTWARDS * (-1 if n == edge[0] else _CLEARANCE) for n, box in boxes.items()]
        # Wires that round the same corner stay apart.
        berth = 2.5 + 2 * (number % 3)
        exits = _exits(wire.start, boxes[edge[0]], is_port=bool(edge.attr["tailport"]))
        if pos := wire.around(np.array(walls + titles), exits, boxes[edge[1]], berth):
            edge.attr["pos"] = pos
            if label := edge.attr["lp"]:
                at = _points(label)[0]
                places = _Wire(pos).places_near(at) + at - wire.places_near(at)[0]
                taken = np.array(walls + titles) + _OUTWARDS * _HALF_LABEL
                is_inside = (taken[:, 0] < places[:, None]) & (places[:, None] < taken[:, 1])
                x, y = places[is_inside.all(2).any(1).argmin()]
                edge.attr["lp"] = f"{x:.2f},{y:.2f}"


def _points(text: str) -> Array:
    return np.array(text.replace(",", " ").split(), float).reshape(-1, 2)


def _box(centre: str, *inches: str) -> Array:
    return np.asarray(_points(centre) + _OUTWARDS * 36 * np.array(inches, float))


def _clusters(drawing: Any) -> Iterator[Any]:
    for cluster in drawing.subgraphs():
        yield cluster
        yield from _clusters(cluster)


def _placed_title(attrs: Any, lines: Array) -> Array:
    box, frame = _box(attrs["lp"], attrs["lwidth"], attrs["lheight"]), _points(attrs["bb"])
    x, y = box.mean(0)
    box[1, 1] -= TITLE_GAP
    box += _OUTWARDS * (2, 0)
    shifts = np.arange(0, max(frame[1, 0] - _TITLE_INSET - box[1, 0], 1), 4)
    places = box + shifts[:, None, None] * (1, 0)
    near = lines[_hits(lines, np.array([[places[0, 0], places[-1, 1]]]))[:, 0]]
    best = _hits(near, places).sum(0).argmin()
    attrs["lp"] = f"{x + shifts[best]},{y}"
    return np.asarray(places[best])


def _hits(lines: Array, boxes: Array) -> NDArray[np.bool_]:
    """Whether each straight line enters each box, by the slab method."""
    start, step = lines[..., None, :1, :], np.diff(lines, axis=-2)[..., None, :, :]
    times = (boxes - start) / np.where(step == 0, 1e-9, step)
    return np.asarray(times.min(-2).max(-1).clip(0) < times.max(-2).min(-1).clip(max=1))


def _split(curve: Array) -> Iterator[Array]:
    """Halve a cubic Bézier curve until its pieces are short (de Casteljau)."""
    if _length(curve) <= _PIECE:
        yield curve
        return
    rows = [curve]
    for _ in range(3):
        rows.append((rows[-1][1:] + rows[-1][:-1]) / 2)
    yield from _split(np.array([row[0] for row in rows]))
    yield from _split(np.array([row[-1] for row in reversed(rows)]))


def _port(point: Array, box: Array) -> tuple[Array, Array]:
    """The nearest point on a box's border, and the direction that leads away from the box."""
    side, axis = divmod(int(np.abs(box - point).argmin()), 2)
    border = point.copy()
    border[axis] = box[side, axis]
    return border, np.eye(2)[axis] * _OUTWARDS[side]


def _exits(start: Array, box: Array, *, is_port: bool) -> list[list[Array]]:
    """The first steps that a wire may take out of its source."""
    sides = [np.array([x, box[:, 1].mean()]) for x in box[:, 0] if not is_port]
    ports = (_port(point, box) for point in (start, *sides))
    return [[border, border + away * (_CLEARANCE + 1)] for border, away in ports]


def _length(points: Any) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _shortest(start: Array, end: Array, walls: Array, berth: float) -> list[Array]:
    """Find the way between two points in the visibility graph of the walls' corners."""
    for reach in (40, 160, math.inf):
        region = np.sort([start, end], axis=0) + _OUTWARDS * reach
        is_near = ((walls[:, 0] < region[1]) & (region[0] < walls[:, 1])).all(1)
        near = walls[is_near] + _OUTWARDS * berth
        corners = [(x, y) for box in near for x in box[:, 0] for y in box[:, 1]]
        points = np.array([start, end, *corners])
        ways: nx.Graph[int] = nx.empty_graph(len(points))
        for number, point in enumerate(points):
            lines = np.stack(np.broadcast_arrays(point, points[:number]), axis=1)
            for other in np.flatnonzero(~_hits(lines, walls).any(1)):
                ways.add_edge(number, int(other), weight=math.dist(point, points[other]))
        if nx.has_path(ways, 0, 1):
            return [points[n] for n in nx.shortest_path(ways, 0, 1, "weight")]
    return [start, end]


class _Wire:
    def __init__(self, pos: str) -> None:
        points = _points(pos.removeprefix("e,"))
        self._tip, self.start, spline = points[0], points[1], points[1:]
        curves = (spline[n : n + 4] for n in range(0, len(spline) - 1, 3))
        self._pieces = np.array([piece for curve in curves for piece in _split(curve)])
        # A short piece keeps close to the lines between its control points.
        self.lines = np.stack([self._pieces[:, :-1], self._pieces[:, 1:]], axis=2)

    def places_near(self, point: Array) -> Array:
        """Places along the wire, the nearest to a point first."""
        places = np.linspace(self.lines[..., 0, :], self.lines[..., 1, :], 20).reshape(-1, 2)
        return np.asarray(places[np.linalg.norm(places - point, axis=1).argsort()])

    def around(self, walls: Array, exits: list[list[Array]], target: Array, berth: float) -> str:
        """Return the wire's `pos` with a detour for each stretch that hits a wall, or else ""."""
        is_hit = _hits(self.lines, walls).any((1, 2))
        if not is_hit.any():
            return ""
        # A detour starts early and ends late, so that it bends gently.
        is_replaced = np.convolve(is_hit, np.ones(2 * _EARLY + 1))[_EARLY:-_EARLY] > 0
        spline, tip = [self.start], self._tip
        for replaced, group in groupby(range(len(self._pieces)), is_replaced.__getitem__):
            stretch = list(group)
            if not replaced:
                spline += list(self._pieces[stretch, 1:].reshape(-1, 2))
                continue
            first, last = self._pieces[stretch[0]], self._pieces[stretch[-1]]
            starts, end = [list(first[:2])] if stretch[0] else exits, list(last[2:])
            if stretch[-1] == len(self._pieces) - 1:
                tip, away = _port(tip, target)
                end = [tip + away * (_LEAD + berth / 2), tip + away * _ARROW_HEAD]
            ways = ([a, *_shortest(b, end[0], walls, berth), end[1]] for a, b in starts)
            way = min(ways, key=_length)
            spline[-1:] = list(np.array(rounded([(x, y) for x, y in way], _BEND)))
        return "e," + " ".join(f"{x:.2f},{y:.2f}" for x, y in (tip, *spline))
