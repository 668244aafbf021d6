"""Runs a node behind a crop, turn or warp as if that picture were the input.

Between nodes, a raster carries its view and any other value travels as `Viewed`. It is converted
only where a node in other pixels reads it, or where it leaves the graph.
"""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ContractError
from ..messages import Frame, Image, ProbabilityMap, Table, Tracks, View
from ..messages.conversion import converted
from ..messages.raster import Raster
from ..messages.view import Viewed
from ..node.ports import Port
from .spaces import Seat, Spaces, has_places, is_built_in_type, takes_views

if TYPE_CHECKING:
    from .plan import Plan, Step

_Known = dict[bytes, Any]
"""For boxes in a node's pixels, the boxes in the input's pixels that they were made of."""


@dataclass(frozen=True)
class Crossing:
    """How one argument enters a node."""

    is_own_past: bool = False
    """It comes through `previous()` from the same space, and so needs no conversion."""
    keeps_view: bool = False
    """A raster is handed over as it is."""
    state: Collection[str] | None = None
    """If it comes from another space, the columns of a tracker's state that the node needs."""
    warn: Callable[[str], None] | None = None
    """How to warn a node that takes the bottom of a box for its feet."""


class Border:
    """Wraps a step's call, which then takes one more value: the one whose view the node runs in."""

    def __init__(
        self,
        call: Callable[..., Any],
        crossings: Sequence[Crossing],
        has_places: Sequence[bool],
        flush: Callable[[], Any] | None = None,
    ) -> None:
        """`has_places` has a flag for each output. Only a node that holds back has `flush`."""
        self._call, self._crossings, self._has_places = call, crossings, has_places
        self._flush = flush
        self._owed: deque[tuple[View | None, _Known]] = deque()

    def __call__(self, *values: Any) -> Any:
        view = _view_of(values[-1])
        given = [
            _entered(value, view, crossing)
            for value, crossing in zip(values, self._crossings, strict=False)
        ]
        known = _known_boxes(values, given, view) if view else {}
        if self._flush is None:
            return self._leaving(self._call(*given), view, known)
        self._owed.append((view, known))
        return self._released(self._call(*given))

    def flush(self) -> list[Any]:
        return self._released(self._flush() if self._flush else [])

    def _released(self, results: list[Any]) -> list[Any]:
        return [self._leaving(outputs, *self._owed.popleft()) for outputs in results]

    def _leaving(self, outputs: Sequence[Any], view: View | None, known: _Known) -> Sequence[Any]:
        if view is None:
            return outputs
        return tuple(
            _marked(value, view, known) if has_places else value
            for value, has_places in zip(outputs, self._has_places, strict=True)
        )


def bordered(step: "Step", plan: "Plan", spaces: Spaces, state: frozenset[str]) -> "Step":
    """A node's step, with a border if a view may reach it. `state` names trackers' columns."""
    placed, node = plan.graph.nodes[step.name], step.node
    sources = plan.graph.sources(placed)
    seat = spaces.seats.get(step.name, Seat())
    if node is None or not (seat.space or any(map(spaces.of, sources.values()))):
        return step

    def crossing(port: Port | None) -> Crossing:
        link = sources.get(port.name) if port else None
        if port is None or link is None:
            return Crossing()
        if spaces.of(link) == seat.space:
            return Crossing(is_own_past=bool(link.delay), keeps_view=takes_views(placed))
        return Crossing(
            keeps_view=takes_views(placed),
            state=state & {*port.columns},
            warn=node.node.warn if placed.params.get("anchor") == "feet" else None,
        )

    controls = [None] * (len(step.wires) - len(node.arguments))
    crossings = list(map(crossing, [*controls, *node.arguments]))
    flags = [has_places(port) for port in node.spec.outputs.values()]
    border = Border(step.call, crossings, flags, node.flush if node.spec.holds_back else None)
    if node.spec.holds_back:
        vars(node)["flush"] = border.flush
    skips = step.skips and partial(_skips, step.skips)
    return replace(step, call=border, wires=(*step.wires, plan.edge(seat.lead)), skips=skips)


def _skips(skips: Callable[[Sequence[Any]], bool], values: Sequence[Any]) -> bool:
    return skips([bare(value) for value in values])


def bare(value: Any) -> Any:
    """A value without its wrapper, in whatever pixels it is."""
    return value.value if isinstance(value, Viewed) else value


def published(value: Any) -> tuple[Any]:
    """A value in the input's pixels. An image stays what it shows, and keeps its view."""
    shown: Any = value if isinstance(value, Image) else _in_view(value, None)
    if isinstance(sent := bare(value), Tracks) and shown is not sent:
        shown = shown.with_reasons(lambda: sent.reasons)
    return (shown,)


def _view_of(value: Any) -> View | None:
    return value.view if isinstance(value, Raster | Viewed) else None


def _in_view(value: Any, view: View | None) -> Any:
    if isinstance(value, Raster):
        return converted(value.alone(), value.view, view)
    made = converted(bare(value), _view_of(value), view)
    if view is None and isinstance(value, Viewed) and value.input_boxes is not None:
        return made.with_unchecked(boxes=value.input_boxes)
    return made


def _entered(value: Any, view: View | None, crossing: Crossing) -> Any:
    if isinstance(value, Frame):
        return replace(view.from_input(value), view=view) if view else value
    if isinstance(value, Raster):
        if crossing.keeps_view:
            return value
        return value.alone() if crossing.is_own_past else _in_view(value, view)
    if crossing.is_own_past or _view_of(value) == view:
        return bare(value)
    if crossing.state is not None:
        _require_convertible(bare(value), crossing)
    if crossing.warn and isinstance(value, Viewed) and not _is_upright(value.view):
        crossing.warn(
            "its tracks were found in a turned picture, so the bottom of a box in the input is not "
            "at the feet. Set `anchor` to centre in the nodes for lines, zones and speeds."
        )
    return _in_view(value, view)


def _is_upright(view: View) -> bool:
    """Whether down in the view is within 45 degrees of down in the input."""
    top, bottom = view.points_to_input(np.multiply([(0.5, 0), (0.5, 1)], view.size))
    return bool(bottom[1] - top[1] > abs(bottom[0] - top[0]))


def _require_convertible(value: Any, crossing: Crossing) -> None:
    if isinstance(value, Table) and len(value) and crossing.state:
        what = f"column '{min(crossing.state)}'"
    elif is_built_in_type(type(value)) and not isinstance(value, ProbabilityMap):
        what = type(value).__name__
    else:
        return
    raise ContractError(
        f"it needs the {what}, which was made for another crop, turn or warp of the picture and "
        "cannot be converted. Give the same image to this node and to the one that makes it."
    )


def _known_boxes(values: Sequence[Any], given: Sequence[Any], view: View) -> _Known:
    known: _Known = {}
    for value, table in zip(values, given, strict=False):
        if isinstance(table, Table) and (_view_of(value) != view or value.input_boxes is not None):
            keys = (box.tobytes() for box in table.boxes)
            known.update(zip(keys, _in_view(value, None).boxes, strict=True))
    return known


def _marked(value: Any, view: View, known: _Known) -> Any:
    if isinstance(value, Raster):
        return value.within(view)
    if not (known and isinstance(value, Table)):
        return Viewed(value, view)
    # A box grows on each way through a warp, so one that the node has only passed on is restored.
    boxes = view.to_input(value).boxes.copy()
    for row, box in enumerate(value.boxes):
        boxes[row] = known.get(box.tobytes(), boxes[row])
    return Viewed(value, view, boxes)
