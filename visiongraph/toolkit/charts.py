"""Charts of tracks, in the overlay's colours."""

from collections.abc import Mapping, Sequence

from ..draw.chart import Axis, Chart, Line, svg
from ..draw.overlay import colour_of
from ..messages.arrays import Array


def line_charts(
    lines: Mapping[int, Array],
    axes: Sequence[tuple[str, float, float]],
    views: Mapping[str, tuple[int, int]],
) -> str:
    """SVG text: a chart for each view, side by side, with a line for each track id.

    A line is an array with a row for each point and a column for each of `axes`, and a row of NaN
    breaks it. An axis is a title, a start and an end. A view is a title and its two columns.
    """
    colours = {key: "#" + bytes(colour_of(key)[::-1]).hex() for key in lines}
    charts = []
    for title, (x, y) in views.items():
        curves = [Line(str(key), colours[key], rows[:, [x, y]]) for key, rows in lines.items()]
        charts.append(Chart(title, Axis(*axes[x]), Axis(*axes[y]), curves))
    return svg(charts)
