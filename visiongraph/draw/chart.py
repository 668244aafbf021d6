"""Line and bar charts as SVG, without a plotting library."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ..messages.arrays import Array

_WIDTH, _HEIGHT, _LEGEND = 420, 320, 110
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 26, 40, 50
_PAPER, _GRID, _INK = "#1c2128", "#343b45", "#d5dbe3"
_MOST_TICKS = 6
# Beyond this, the labels would hide the lines.
_MOST_LABELS = 60
_BAR_COLOURS, _PANELS_IN_A_ROW = ("#6ea8fe", "#f2c063", "#7fd9a0", "#fb7f95"), 3


@dataclass(frozen=True)
class Line:
    label: str
    colour: str
    points: Array
    """Rows of x and y. A row of NaN breaks the line."""
    marked: int = -1
    """The point that gets a dot, and the label."""


@dataclass(frozen=True)
class Axis:
    title: str
    start: float
    """The value at the left, or at the bottom."""
    end: float
    logarithmic: bool = False

    def shares(self, values: Array) -> Array:
        """Each value's position along the axis, from 0 to 1."""
        if self.logarithmic:
            span = np.log(self.end / self.start)
            return np.asarray(np.log(values.clip(1e-300) / self.start) / span)
        return np.asarray((values - self.start) / (self.end - self.start or 1))

    def ticks(self) -> Array:
        low, high = sorted((self.start, self.end))
        if self.logarithmic:
            return 10.0 ** np.arange(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        power = 10.0 ** math.floor(math.log10((high - low or 1) / _MOST_TICKS))
        step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= _MOST_TICKS)
        return step * np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line]

    def places(self, points: Array) -> Array:
        across = _LEFT + self.x.shares(points[:, 0]).clip(0, 1) * (_WIDTH - _LEFT - _RIGHT)
        down = _TOP + (1 - self.y.shares(points[:, 1]).clip(0, 1)) * (_HEIGHT - _TOP - _BOTTOM)
        return np.column_stack([across, down]).round(1)


def svg(charts: Sequence[Chart], *, legend: bool = False) -> str:
    """The charts side by side. A line's label is at its end, or in a legend of the last chart's."""
    width = _WIDTH * len(charts) + _LEGEND * legend
    root = _sheet(width, _HEIGHT)
    for number, chart in enumerate(charts):
        panel = _panel(root, chart, f"translate({number * _WIDTH})")
        labelled = not legend and len(chart.lines) <= _MOST_LABELS
        for line in chart.lines:
            _draw_line(panel, line, chart.places(line.points), labelled)
    for row, line in enumerate(charts[-1].lines if legend else (), 1):
        _add(panel, "text", line.label, x=_WIDTH - 10, y=_TOP + 18 * row, fill=line.colour)
    return tostring(root, "unicode") + "\n"


def bar_charts(
    charts: Mapping[str, Mapping[str, Sequence[int]]], axis: tuple[str, float, float]
) -> str:
    """SVG text: a chart for each title, in which each named series of counts has a row of bars.

    `axis` is the title, start and end of the span that the counts divide evenly.
    """
    rows, columns = -(-len(charts) // _PANELS_IN_A_ROW), min(len(charts), _PANELS_IN_A_ROW)
    root = _sheet(_WIDTH * columns, _HEIGHT * rows)
    for number, (title, series) in enumerate(charts.items()):
        # A short axis would have ticks between the whole numbers.
        most = max([4, *(count for counts in series.values() for count in counts)])
        chart = Chart(title, Axis(*axis), Axis("count", 0, 1.15 * most), ())
        down, across = divmod(number, _PANELS_IN_A_ROW)
        panel = _panel(root, chart, f"translate({across * _WIDTH} {down * _HEIGHT})")
        for place, (name, counts) in enumerate(series.items()):
            bars = _add(panel, "g", fill=_BAR_COLOURS[place % len(_BAR_COLOURS)])
            _add(bars, "text", name, x=_LEFT + 8 + 80 * place, y=_TOP + 15)
            _draw_bars(bars, chart, counts, place / len(series), (place + 1) / len(series))
    return tostring(root, "unicode") + "\n"


def _draw_bars(bars: Element, chart: Chart, counts: Sequence[int], *shares: float) -> None:
    """Draw one series. `shares` are the start and end of its bar within each bin."""
    step = (chart.x.end - chart.x.start) / len(counts)
    for number, count in enumerate(counts):
        if count:
            sides = chart.x.start + step * (number + 0.1 + 0.8 * np.array(shares))
            (x1, y1), (x2, y2) = chart.places(np.column_stack([sides, [count, 0]])).tolist()
            _add(_add(bars, "path", d=f"M{x1} {y1}H{x2}V{y2}H{x1}Z"), "title", str(count))


def _sheet(width: int, height: int) -> Element:
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    _add(root, "rect", width=width, height=height, fill=_PAPER)
    return root


def _panel(root: Element, chart: Chart, shift: str) -> Element:
    panel = _add(root, "g", transform=shift, font_family="sans-serif", font_size=11, fill=_INK)
    _draw_axes(panel, chart)
    return panel


def _add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {k.replace("_", "-"): str(v) for k, v in attributes.items()})
    element.text = text
    return element


def _draw_axes(panel: Element, chart: Chart) -> None:
    right, bottom = _WIDTH - _RIGHT, _HEIGHT - _BOTTOM
    for tick in chart.x.ticks():
        x = chart.places(np.array([[tick, 0]]))[0, 0]
        _add(panel, "path", d=f"M{x} {_TOP}V{bottom}", stroke=_GRID)
        _add(panel, "text", f"{tick:g}", x=x, y=bottom + 16, text_anchor="middle")
    for tick in chart.y.ticks():
        y = chart.places(np.array([[0, tick]]))[0, 1]
        _add(panel, "path", d=f"M{_LEFT} {y}H{right}", stroke=_GRID)
        _add(panel, "text", f"{tick:g}", x=_LEFT - 6, y=y + 4, text_anchor="end")
    _add(panel, "path", d=f"M{_LEFT} {_TOP}H{right}V{bottom}H{_LEFT}Z", stroke=_GRID, fill="none")
    _add(panel, "text", chart.title, x=_LEFT, y=_TOP - 14, font_size=14)
    _add(panel, "text", chart.x.title, x=(_LEFT + right) / 2, y=bottom + 36, text_anchor="middle")
    turn = f"translate(18 {(_TOP + bottom) / 2}) rotate(-90)"
    _add(panel, "text", chart.y.title, transform=turn, text_anchor="middle")


def _draw_line(panel: Element, line: Line, places: Array, labelled: bool) -> None:
    known = np.isfinite(places.sum(axis=1))
    if not known.any():
        return
    follows = np.append(False, known[:-1])[known]
    steps = zip(follows.tolist(), places[known].tolist(), strict=True)
    path = "".join(f"{'ML'[joined]}{x} {y}" for joined, (x, y) in steps)
    drawn = _add(panel, "path", d=path, stroke=line.colour, stroke_width=1.5, fill="none")
    _add(drawn, "title", line.label)
    x, y = places[known][line.marked].tolist()
    _add(panel, "circle", cx=x, cy=y, r=2.5, fill=line.colour)
    if labelled:
        side = "end" if x > _WIDTH - _RIGHT - 7 * len(line.label) + 14 else "start"
        x, y = round(x + (4 if side == "start" else -4), 1), round(y - 4, 1)
        _add(panel, "text", line.label, x=x, y=y, fill=line.colour, text_anchor=side)
