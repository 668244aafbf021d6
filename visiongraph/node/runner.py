"""Runs one node alone, for its tests."""

from collections.abc import Iterable, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from ..messages import Frame, Table, TrackNumbering
from ..messages.arrays import frozen_copy
from ..messages.frame import DEFAULT_FPS
from ..messages.raster import Raster
from .arrays import taking
from .base import Node
from .binding import BoundNode, Outputs
from .ports import Port
from .spec import NodeSpec, spec_of
from .types import type_name


def run_node(
    node: Node,
    frames: Iterable[Mapping[str, Any]],
    *,
    fps: float = DEFAULT_FPS,
    size: tuple[int, int] | None = None,
    seed: int = 0,
    folder: str | Path | None = None,
) -> list[Any]:
    """Give a node one `{port: value}` mapping a frame, and return its result for each.

    The node is started, flushed, finished and checked as it would be in a graph. What its
    `process` raises reaches the test as it is. `fps` and `size` go into the frame tags. An input
    that takes a list gets a list, or one value.
    """
    spec, folder = spec_of(type(node)), None if folder is None else Path(folder)
    if spec.list_port:
        spec, frames = _with_list_spread(spec, frames)
    if arrays := [name for name, port in spec.inputs.items() if port.kind is np.ndarray]:
        frames = list(frames)
        pictures = ((name, given.get(name)) for given in frames for name in arrays)
        spec = taking(spec, {n: type(value) for n, value in pictures if isinstance(value, Raster)})
    bound = BoundNode(node, type(node).__name__, seed, folder, spec=spec)
    results: list[Outputs] = []
    numberings = {n: TrackNumbering() for n, port in spec.inputs.items() if port.is_numbered}
    bound.start()
    try:
        for index, given in enumerate(frames):
            for name in given.keys() - spec.inputs.keys():
                raise InputError(
                    f"{bound.name} has no input '{name}'. {suggest(name, spec.inputs)}"
                )
            frame = Frame(index, index / fps, 1 / fps, size)
            values: list[Any] = [
                _input(bound, port, given) if port else frame for port in bound.arguments
            ]
            for place, (port, value) in enumerate(zip(bound.arguments, values, strict=True)):
                if port and port.is_numbered and value is not None:
                    values[place] = numberings[port.name].marked(value)
            result: Any = bound.call(*values)
            results += result if spec.holds_back else [result]
        if spec.holds_back:
            results += bound.flush()
    finally:
        bound.finish()
    if spec.bundle:
        return [spec.bundle(*outputs) for outputs in results]
    return [outputs[0] if outputs else None for outputs in results]


def _with_list_spread(
    spec: NodeSpec, frames: Iterable[Mapping[str, Any]]
) -> tuple[NodeSpec, list[dict[str, Any]]]:
    spread = [dict(given) for given in frames]
    listed = (given.get(spec.list_port) for given in spread)
    lists = [values if isinstance(values, list) else [values] for values in listed]
    spec = spec.with_list_of(max(map(len, lists), default=0))
    places = [name for name, port in spec.inputs.items() if port.list_name]
    for given, values in zip(spread, lists, strict=True):
        if spec.list_port in given or spec.inputs[spec.list_port].optional:
            given |= zip_longest(places, values)
    return spec, spread


def _input(bound: BoundNode, port: Port, given: Mapping[str, Any]) -> Any:
    if port.name not in given and not port.optional:
        raise InputError(f"{bound.name} needs a value for input '{port.name}'.")
    value = given.get(port.name)
    # None is what `previous()` gives at first for a type that has no empty value.
    if value is not None and not isinstance(value, port.accepted):
        wanted, found = type_name(port.type), type(value).__name__
        raise InputError(f"input '{port.name}' of {bound.name} takes {wanted}, not {found}.")
    for column in port.columns_for(vars(bound.node)):
        if isinstance(value, Table) and len(value) and column not in value:
            raise InputError(f"input '{port.name}' of {bound.name} needs a column '{column}'.")
    return frozen_copy(value) if isinstance(value, np.ndarray) else value
