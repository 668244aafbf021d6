"""A node bound to one run: started, seeded, called and checked against its declaration."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ContractError, InputError, node_failure, with_settings
from ..messages import Detections, Frame, Table, Tracks
from ..messages.arrays import take_over
from ..messages.raster import Raster
from .agreement import check_for
from .arrays import ArrayPorts, as_array
from .base import Node
from .caller import Caller
from .copies import READ_ONLY, private_copy
from .ports import Port
from .spec import NodeSpec, spec_of
from .types import type_name

Outputs = tuple[Any, ...]
_Call = Callable[..., Outputs]


class BoundNode:
    """Calls a node with one value for each of `arguments`: an input port, or None for the tag.

    `call` gives a tuple with a value for each output port. If the node holds results back, `call`
    and `flush` give a list of such tuples instead.

    `is_read` says whether another node reads its outputs, and `tracker_state` names the columns
    that only tracks may have. `spec` has a port for each place in the node's list, if it takes one.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        seed: int,
        folder: Path | None,
        *,
        spec: NodeSpec | None = None,
        is_read: bool = False,
        tracker_state: frozenset[str] = frozenset(),
    ) -> None:
        self.node, self.name = node, name
        self.spec = spec or spec_of(type(node))
        node._run_name, node._run_folder = name, folder
        self.arguments = list(map(self.spec.inputs.get, (p.name for p in self.spec.arguments)))
        self._pending = 0
        self._caller = Caller(node, seed)
        self._initial_params: list[tuple[str, Any]] = []
        ports = [*self.spec.arguments, *self.spec.outputs.values()]
        self._checks = [
            (place, check)
            for place, port in enumerate(self.spec.outputs.values())
            if (check := check_for(port, ports, is_read))
        ]
        self._arrays = ArrayPorts(node, self.spec, is_read)
        self._process = self._on_copies(self._arrays.around(self._with_supplied_arguments(seed)))
        self._unpack = self._unpacker()
        # Each wrapper returns the call unchanged for a node that does not need it.
        call = self._guarding_params(self._checked(self._direct_call()))
        call = self._passing_on_skips(self._stripping_state(tracker_state, call))
        self.call = self._caller.around(self._call_holding if self.spec.holds_back else call)

    def start(self) -> None:
        try:
            with ExitStack() as on_failure:
                on_failure.callback(self._finish_called)
                self._hook("start")
                on_failure.pop_all()
        except InputError as error:
            cause = with_settings(str(error), self.node._run_settings)
            raise InputError(f"node '{self.name}' cannot start: {cause}") from error
        except (Exception, SystemExit) as error:
            raise node_failure(self.name, "while starting", error) from error
        values = vars(self.node)
        self._initial_params[:] = [(n, private_copy(values[n])) for n in self._mutable_params()]

    def after_cut(self) -> None:
        self._hook("after_cut")
        for called in list(self._caller.called.values()):
            called.after_cut()

    def finish(self) -> None:
        try:
            try:
                self._hook("finish")
            finally:
                self._finish_called()
        except (Exception, SystemExit) as error:
            raise node_failure(self.name, "while finishing", error) from error

    def flush(self) -> list[Outputs]:
        results: list[Outputs] = self._caller.around(self._collect)(
            self._arrays.held(self._hook("flush"))
        )
        if self._pending:
            raise ContractError(f"`flush` left {self._pending} frame(s) without a result.")
        return results

    def _hook(self, name: str) -> Any:
        # A parameter may have a hook's name, so the hook is looked up on the class.
        return self._caller.around(getattr(type(self.node), name))(self.node)

    def _finish_called(self) -> None:
        with ExitStack() as finishing:
            while self._caller.called:
                finishing.callback(self._caller.called.popitem()[1].finish, self.node)

    @property
    def takes_batches(self) -> bool:
        return self.node.stateless and hasattr(self.node, "process_batch")

    def call_batch(self, calls: list[list[Any]]) -> list[Outputs]:
        """Make several calls at once. `process_batch` takes a list for each input."""
        columns = zip(self.spec.arguments, zip(*calls, strict=True), strict=True)
        lists = ([(as_array if p.is_array else private_copy)(v) for v in c] for p, c in columns)
        batch = self.node.process_batch  # type: ignore[attr-defined]
        results = self._caller.around(lambda: list(batch(*lists)))()
        if len(results) != len(calls):
            raise ContractError(f"`process_batch` gave {len(results)} results for {len(calls)}.")
        return list(map(self._unpack, results))

    def _direct_call(self) -> Callable[..., Any]:
        process, unpack = self._process, self._unpack
        port = self.spec.outputs.get("out")
        if self.spec.bundle or port is None or port.columns:
            return lambda *values: unpack(process(*values))
        plain = frozenset(cls for cls in port.accepted if issubclass(cls, READ_ONLY))

        def call(*values: Any) -> Outputs:
            # The usual case, kept short: it is a good part of the scheduler's cost per node.
            result = process(*values)
            return (result,) if type(result) in plain else unpack(result)

        return call

    def _on_copies(self, process: Callable[..., Any]) -> Callable[..., Any]:
        """Pass copies of mutable inputs, so that no other reader sees what the node changes."""
        kinds = [kind for port in self.arguments if port for kind in port.accepted]
        if all(issubclass(kind, READ_ONLY) for kind in kinds):
            return process
        return lambda *values: process(*map(private_copy, values))

    def _checked(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        checks = self._checks

        def checked(*values: Any) -> Outputs:
            outputs = call(*values)
            for place, check in checks:
                if outputs[place] is not None:
                    check(outputs[place], values + outputs)
            return outputs

        return checked if checks else call

    def _mutable_params(self) -> list[str]:
        """The parameters that a stateless node could keep state in, as in `def f(x, seen=[])`."""
        values = vars(self.node)
        names = self.spec.params if self.node.stateless else ()
        return [name for name in names if type(values[name]) in (list, dict, set)]

    def _guarding_params(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        """Raise if a stateless node changes one of its parameters."""
        initial, current = self._initial_params, vars(self.node)

        def guarding(*values: Any) -> Outputs:
            outputs = call(*values)
            for name, value in initial:
                # A NaN differs from its own copy.
                if current[name] != value and repr(current[name]) != repr(value):
                    raise ContractError(
                        f"it changed its parameter '{name}', but it is stateless, so its frames "
                        "run in any order. To keep state, write a class and set it up in `start`."
                    )
            return outputs

        return guarding if self._mutable_params() else call

    def _stripping_state(self, state: frozenset[str], call: _Call) -> _Call:
        """Strip a tracker's state from detections made of tracks, or the next would inherit it."""
        taken = [n for n, port in enumerate(self.arguments) if port and port.kind is Tracks]
        if not taken or not any(port.kind is Detections for port in self.spec.outputs.values()):
            return call

        def stripping(*values: Any) -> Outputs:
            outputs = list(call(*values))
            for place, found in enumerate(outputs):
                if type(found) is Detections and (names := state.intersection(found.columns)):
                    given = [name for n in taken if values[n] for name in values[n].columns]
                    outputs[place] = found._without(names.intersection(given))
            return tuple(outputs)

        return stripping

    def _passing_on_skips(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        """Mark empty output detections as skipped if all input detections were skipped."""
        taken = [n for n, port in enumerate(self.arguments) if port and port.kind is Detections]
        given = [port.kind is Detections for port in self.spec.outputs.values()]
        if not taken or not any(given):
            return call
        # An optional aid, such as `regions`, may be skipped while the detector still runs.
        needed = [
            n for n in taken if not (port := self.spec.arguments[n]).optional or port.list_name
        ]

        def passing(*values: Any) -> Outputs:
            outputs = call(*values)
            if all(values[n] is None for n in needed):
                return outputs
            if any(values[n] is not None and values[n].looked for n in taken):
                return outputs
            return tuple(
                Detections.skipped() if is_table and value is not None and not len(value) else value
                for is_table, value in zip(given, outputs, strict=True)
            )

        return passing

    def _call_holding(self, *values: Any) -> list[Outputs]:
        self._pending += 1
        results = self._collect(self._process(*values))
        # The results are for earlier frames, so only pictures can be checked against these inputs.
        for outputs in results:
            for place, check in self._checks:
                if isinstance(outputs[place], Raster):
                    check(outputs[place], values + outputs)
        if self._pending > self.node.hold_back:
            raise ContractError(
                f"it owes results for {self._pending} frame(s), "
                f"but declares hold_back = {self.node.hold_back}."
            )
        return results

    def _collect(self, yielded: Iterable[Any]) -> list[Outputs]:
        if not isinstance(yielded, Iterable) or isinstance(yielded, Table):
            raise ContractError("a node that holds results back must yield them, not return them.")
        results = []
        for result in yielded:
            if not self._pending:
                raise ContractError("it yielded more results than it was given frames.")
            self._pending -= 1
            results.append(self._unpack(result))
        return results

    def _with_supplied_arguments(self, seed: int) -> Callable[..., Any]:
        process, ports = self.node.process, self.spec.arguments
        random = [i for i, p in enumerate(ports) if p.kind is np.random.Generator]
        keywords, in_list = self.spec.keyword_only, [bool(port.list_name) for port in ports]
        if not (random or keywords or any(in_list)):
            return process
        # Seeding by name keeps a node's numbers the same when the graph around it changes.
        # A node draws the same numbers inside a part as outside it.
        local_name = self.name.rpartition("/")[2]
        entropy = [seed, int.from_bytes(hashlib.sha256(local_name.encode()).digest()[:8])]
        shared, stateless = np.random.default_rng(entropy), self.node.stateless

        def generator(frame: Frame) -> np.random.Generator:
            # Frames of a stateless node run in any order, so they cannot share a sequence.
            return np.random.default_rng([*entropy, frame.index]) if stateless else shared

        def call(*values: Any) -> Any:
            given, first_named = list(values), len(values) - len(keywords)
            for place in random:
                given[place] = generator(values[place])
            positional = enumerate(given[:first_named])
            placed = (value for n, value in positional if not in_list[n] or value is not None)
            return process(*placed, **dict(zip(keywords, given[first_named:], strict=True)))

        return call

    def _unpacker(self) -> Callable[[Any], Outputs]:
        checks = [_output_check(port, vars(self.node)) for port in self.spec.outputs.values()]
        bundle = self.spec.bundle
        if bundle is None and checks:
            return checks[0]

        def unpack(result: Any) -> Outputs:
            if bundle is None:
                if result is not None:
                    raise ContractError(f"it declares no output, but returned {_kind(result)}.")
                return ()
            if not isinstance(result, tuple) or len(result) != len(checks):
                raise ContractError(
                    f"it must return {bundle.__name__} with ports {', '.join(self.spec.outputs)}, "
                    f"but returned {_kind(result)}."
                )
            return tuple(check(value)[0] for check, value in zip(checks, result, strict=True))

        return unpack


def _output_check(port: Port, params: dict[str, Any]) -> Callable[[Any], Outputs]:
    accepted, columns, ndarray = port.accepted, port.columns_for(params), np.ndarray

    def check(value: Any) -> Outputs:
        if not isinstance(value, accepted):
            raise ContractError(
                f"output port '{port.name}' must be {type_name(port.type)}, "
                f"but it returned {_kind(value)}."
            )
        if isinstance(value, ndarray):
            take_over(value)
        for column in columns:
            if isinstance(value, Table) and column not in value and len(value):
                raise ContractError(f"output port '{port.name}' lacks its column '{column}'.")
        # The node may well go on changing what it has returned.
        return (private_copy(value),)

    return check


def _kind(value: Any) -> str:
    return "nothing (is a `return` missing?)" if value is None else type(value).__name__
