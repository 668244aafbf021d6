"""Runs one node alone: for its tests, or as a function."""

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

_Frames = Iterable[Mapping[str, Any]]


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
    spec, frames = fitted(spec_of(type(node)), frames)
    lone = LoneNode(node, type(node).__name__, seed, None if folder is None else Path(folder), spec)
    results = []
    lone.bound.start()
    try:
        for index, given in enumerate(frames):
            results += lone.call(given, Frame(index, index / fps, 1 / fps, size))
        return results + lone.flush()
    finally:
        lone.bound.finish()


class LoneNode:
    """A node outside a graph, whose inputs are checked as they come."""

    def __init__(
        self, node: Node, name: str, seed: int, folder: Path | None, spec: NodeSpec
    ) -> None:
        self.bound = BoundNode(node, name, seed, folder, spec=spec)
        self._spec, self._ports = spec, spec.inputs
        self._columns = {n: port.columns_for(vars(node)) for n, port in self._ports.items()}
        self._numberings = {n: TrackNumbering() for n, p in self._ports.items() if p.is_numbered}

    def call(self, given: Mapping[str, Any], frame: Frame | None) -> list[Any]:
        """Return the results that are due: this frame's, unless the node holds results back."""
        for name in given:
            if name not in self._ports:
                hint = suggest(name, self._ports)
                if name in self._spec.params:
                    hint = "It is a parameter, so give it where the node is made."
                raise InputError(f"{self.bound.name} has no input '{name}'. {hint}")
        values = [self._input(port, given) if port else frame for port in self.bound.arguments]
        due = self.bound.call(*values)
        return list(map(self._result, due)) if self._spec.holds_back else [self._result(due)]

    def flush(self) -> list[Any]:
        return list(map(self._result, self.bound.flush())) if self._spec.holds_back else []

    def _result(self, outputs: Outputs) -> Any:
        if self._spec.bundle:
            return self._spec.bundle(*outputs)
        return outputs[0] if outputs else None

    def _input(self, port: Port, given: Mapping[str, Any]) -> Any:
        node, value = self.bound.name, given.get(port.name)
        if port.name not in given and not port.optional:
            raise InputError(f"{node} needs a value for input '{port.name}'.")
        # None is what `previous()` gives at first for a type that has no empty value.
        if value is None:
            return None
        if not isinstance(value, port.accepted):
            wanted, found = type_name(port.type), type(value).__name__
            raise InputError(f"input '{port.name}' of {node} takes {wanted}, not {found}.")
        for column in self._columns[port.name]:
            if isinstance(value, Table) and column not in value and len(value):
                raise InputError(f"input '{port.name}' of {node} needs a column '{column}'.")
        if port.is_numbered:
            return self._numberings[port.name].marked(value)
        return frozen_copy(value) if isinstance(value, np.ndarray) else value


def fitted(spec: NodeSpec, frames: _Frames) -> tuple[NodeSpec, _Frames]:
    """Fit the spec to the length of the frames' lists, and to the pictures given for arrays."""
    if spec.list_port:
        spec, frames = _with_list_spread(spec, frames)
    if arrays := [name for name, port in spec.inputs.items() if port.kind is np.ndarray]:
        frames = list(frames)
        pictures = ((name, given.get(name)) for given in frames for name in arrays)
        spec = taking(spec, {n: type(value) for n, value in pictures if isinstance(value, Raster)})
    return spec, frames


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
