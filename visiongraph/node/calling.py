"""Nodes as Python functions."""

import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..errors import ContractError, InputError, suggest
from ..messages import Frame, Image, Mask, Table
from ..messages.frame import DEFAULT_FPS
from ..messages.raster import Raster
from ..paths import expanded
from .arrays import as_picture
from .base import Node, create
from .caller import Caller, current_caller
from .copies import Shared
from .params import map_leaves
from .registry import find_node, installed_nodes
from .runner import LoneNode, fitted
from .spec import NodeSpec, spec_of
from .types import type_name


def as_function(node_type: str | type[Node], /, **params: Any) -> "NodeFunction":
    """Make a function of a node, from its type's name or its class, and its parameters.

    `as_function("track.kalman_predict", acceleration=0.5)(tracks, dt=0.04)` predicts one step.
    """
    if isinstance(node_type, type) and issubclass(node_type, Node):
        return NodeFunction(node_type.__name__, node_type, params)
    if not isinstance(node_type, str):
        raise InputError(f"give the name of a node type or a node's class, not {node_type!r}.")
    if cls := find_node(node_type):
        return NodeFunction(node_type, cls, params)
    hint = suggest(node_type, installed_nodes())
    if "." not in node_type and not hint.startswith("Did"):
        hint = "`visiongraph nodes` lists them. For a graph or a part, use `visiongraph.load`."
    raise InputError(f"there is no node type '{node_type}'. {hint}")


class NodeFunction(Shared):
    """A node that is called with its inputs and returns its output. `as_function` makes one.

    The node starts on the first call. Each node that calls the function has an instance of its own
    in each run, which is finished with it. Elsewhere, `close` or the end of a `with` block does so.
    """

    def __init__(self, name: str, cls: type[Node], params: Mapping[str, Any]) -> None:
        self._name, self._spec = name, spec_of(cls)
        try:
            checked = vars(create(cls, dict(params)))
        except (TypeError, ValueError) as error:
            raise InputError(f"{name}: {error}") from None
        given = {key: checked[key] for key in self._spec.params}
        self._params = map_leaves(given, Path, lambda path: expanded(path).absolute())

    def __call__(self, /, *values: Any, **inputs: Any) -> Any:
        """Run the node on its inputs, given in order or by name. A picture may be an array.

        `frame=` gives a `Frame`, or `dt=` the seconds since the last call. A node that looks ahead
        returns a list of the results that are due, and `flush` has the rest.
        """
        caller = current_caller.get()
        return (caller.called.get(self) or self._started(caller))(values, inputs, caller)

    def flush(self) -> list[Any]:
        """Return the results that a node that looks ahead still holds, once the input has ended."""
        running = current_caller.get().called.get(self)
        return running.flush() if running else []

    def close(self) -> None:
        """Finish the node. Another call starts a fresh one."""
        caller = current_caller.get()
        if running := caller.called.pop(self, None):
            running.finish(caller.node)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __repr__(self) -> str:
        ports = ", ".join(f"{n}: {port.declaration}" for n, port in self._spec.inputs.items())
        outputs = ", ".join(type_name(port.type) for port in self._spec.outputs.values())
        return f"{self._name}({ports}) -> {outputs or None}"

    def _started(self, caller: Caller) -> "_Running":
        if caller.node and caller.node.stateless and not self._spec.cls.stateless:
            raise ContractError(
                f"it calls {self._name}, which keeps state, but is stateless itself, so its frames "
                "run in any order. Write it as a class, without `stateless = True`."
            )
        with caller.lock:
            if self not in caller.called:
                caller.called[self] = _Running(self, caller)
            running: _Running = caller.called[self]
            return running


class _Running:
    """One started instance of a function's node. It must not keep the function alive."""

    def __init__(self, function: NodeFunction, caller: Caller) -> None:
        self._name, self._spec = function._name, function._spec
        self._node = create(self._spec.cls, function._params)
        self._ports = self._spec.inputs
        self._first = self._lone(self._spec, caller)
        self._shapes: dict[tuple[Any, ...], LoneNode] = {}
        self._varies = any(p.list_name or p.kind is np.ndarray for p in self._ports.values())
        self._is_timed = None in self._first.bound.arguments
        self._pictures = {n: p.kind for n, p in self._ports.items() if p.kind in (Image, Mask)}
        self._required = {
            n for n, p in self._ports.items() if not (p.optional or isinstance(None, p.accepted))
        }
        outputs = self._spec.outputs.values()
        self._working = frozenset(c for p in outputs for c in p.internal_columns(function._params))
        self._last: Frame | None = None
        self._first.bound.start()
        # A function that is dropped, or outlives the program, is finished too.
        self._finish = weakref.finalize(function, self._first.bound.finish)

    def __call__(self, values: tuple[Any, ...], given: dict[str, Any], caller: Caller) -> Any:
        if values:
            self._name_values(values, given)
        frame, dt = (
            None if key in self._ports else given.pop(key, None) for key in ("frame", "dt")
        )
        for name, value in given.items():
            if name in self._pictures:
                given[name] = self._picture(name, value)
            if value is None and name in self._required:
                raise InputError(f"{self._name} needs a value for input '{name}', not None.")
        if frame is not None and (dt is not None or not isinstance(frame, Frame)):
            raise InputError(f"give {self._name} either a Frame as `frame=`, or seconds as `dt=`.")
        if frame is None and self._is_timed:
            frame = self._next_frame(dt, given, caller)
        lone = self._first
        if self._varies:
            lone, given = self._fitted(given, caller)
        results = lone.call(given, frame)
        if caller.node is None:
            results = list(map(self._marked, results))
        return results if self._spec.holds_back else results[0]

    def flush(self) -> list[Any]:
        return next(iter(self._shapes.values()), self._first).flush()

    def after_cut(self) -> None:
        self._first.bound.after_cut()

    def finish(self, calling: Node | None) -> None:
        self._finish()
        if calling:
            calling._run_findings += self._node._run_findings
            # The cache must know that the calling node has written files.
            if "folder" in vars(self._node):
                calling.folder = self._node.folder

    def _lone(self, spec: NodeSpec, caller: Caller) -> LoneNode:
        lone = LoneNode(self._node, self._name, caller.seed, caller.folder, spec)
        caller.lend_run(self._node)
        return lone

    def _name_values(self, values: tuple[Any, ...], given: dict[str, Any]) -> None:
        if len(values) > len(self._ports):
            raise InputError(
                f"{self._name} was given {len(values)} values for its inputs "
                f"{', '.join(self._ports)}. Name `frame=` or `dt=`, and pass a list as one value."
            )
        for name, value in zip(self._ports, values, strict=False):
            if isinstance(value, Frame):
                raise InputError(f"pass the Frame to {self._name} by name, as `frame=`.")
            if given.setdefault(name, value) is not value:
                raise InputError(f"{self._name} was given its input '{name}' twice.")

    def _picture(self, name: str, value: Any) -> Any:
        if isinstance(value, list) and self._ports[name].list_name:
            return [self._picture(name, one) for one in value]
        if not isinstance(value, np.ndarray):
            return value
        try:
            return as_picture(value, self._pictures[name], (), must_fit=False)
        except ValueError as error:
            raise InputError(
                f"the array for input '{name}' of {self._name} "
                f"({value.dtype}, shape {value.shape}) {error}."
            ) from None

    def _next_frame(self, dt: Any, given: dict[str, Any], caller: Caller) -> Frame:
        if dt is None and caller.node:
            raise InputError(
                f"{self._name} needs the time: pass `frame=frame`, or seconds as `dt=`."
            )
        dt = 1 / DEFAULT_FPS if dt is None else dt
        if not isinstance(dt, int | float | np.number) or not 0 < dt < np.inf:
            raise InputError(f"`dt` of {self._name} must be seconds above 0, not {dt!r}.")
        size, last = None, self._last
        for value in given.values():
            if isinstance(value, Raster) and value.scale == (1, 1) and value.view is None:
                size = value.size
        index, time = (last.index + 1, last.time + dt) if last else (0, 0.0)
        frame = Frame(index, time, float(dt), size)
        # The calls of a stateless node come in any order, so counting them would vary the results.
        if not (caller.node and caller.node.stateless):
            self._last = frame
        return frame

    def _fitted(self, given: dict[str, Any], caller: Caller) -> tuple[LoneNode, dict[str, Any]]:
        """Bind the node anew for each length of its list, and each type of picture for an array."""
        spec, (spread,) = fitted(self._spec, [given])
        shape = tuple(port.kind for port in spec.arguments)
        with caller.lock:
            if shape not in self._shapes:
                if self._shapes and spec.holds_back:
                    raise InputError(f"{self._name} looks ahead, so give it like inputs each time.")
                self._shapes[shape] = self._lone(spec, caller)
        return self._shapes[shape], dict(spread)

    def _marked(self, result: Any) -> Any:
        """Keep working state out of `to_pandas`. In a graph, the nodes' annotations do that."""
        if self._spec.bundle and isinstance(result, self._spec.bundle):
            return self._spec.bundle(*map(self._marked, result))  # type: ignore[call-overload]
        if isinstance(result, Table):
            return result._of(result._columns, result._working | self._working)
        return result
