"""A node bound to one run: started, seeded, called and held to what it declares."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ContractError, InputError, node_failure, with_settings
from ..messages import Detections, Frame, Table, Tracks
from ..messages.arrays import take_over
from ..messages.raster import Raster
from .agreement import check_for
from .base import Node
from .copies import READ_ONLY, private_copy
from .exits import as_failure
from .ports import Port
from .spec import NodeSpec, spec_of
from .types import type_name

Outputs = tuple[Any, ...]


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
        self._owed = 0
        self._settings: list[tuple[str, Any]] = []
        ports = [*self.spec.arguments, *self.spec.outputs.values()]
        self._checks = [
            (place, check)
            for place, port in enumerate(self.spec.outputs.values())
            if (check := check_for(port, ports, is_read))
        ]
        self._process = self._on_copies(self._with_supplied_arguments(seed))
        self._unpack = self._unpacker()
        # Each of these adds nothing to the call of a node that it does not concern.
        call = self._keeping_settings(self._checked(self._direct_call()))
        call = self._passing_on_skips(self._leaving_behind(tracker_state, call))
        self.call: Callable[..., Any] = self._call_holding if self.spec.holds_back else call

    def start(self) -> None:
        try:
            type(self.node).start(self.node)
        except InputError as error:
            cause = with_settings(str(error), self.node._run_settings)
            raise InputError(f"node '{self.name}' cannot start: {cause}") from error
        except (Exception, SystemExit) as error:
            raise node_failure(self.name, "while starting", as_failure(error)) from error
        self._settings[:] = [(n, private_copy(vars(self.node)[n])) for n in self._containers()]

    def finish(self) -> None:
        try:
            type(self.node).finish(self.node)
        except (Exception, SystemExit) as error:
            raise node_failure(self.name, "while finishing", as_failure(error)) from error

    def flush(self) -> list[Outputs]:
        results = self._collect(type(self.node).flush(self.node))
        if self._owed:
            raise ContractError(f"`flush` left {self._owed} frame(s) without a result.")
        return results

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
        """What a node changes in a value that it was given, no other reader sees."""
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

    def _containers(self) -> list[str]:
        """The parameters that a stateless node could keep state in, as in `def f(x, seen=[])`."""
        values = vars(self.node)
        names = self.spec.params if self.node.stateless else ()
        return [name for name in names if type(values[name]) in (list, dict, set)]

    def _keeping_settings(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        settings, current = self._settings, vars(self.node)

        def keeping(*values: Any) -> Outputs:
            outputs = call(*values)
            for name, value in settings:
                # A NaN differs from its own copy.
                if current[name] != value and repr(current[name]) != repr(value):
                    raise ContractError(
                        f"it changed its parameter '{name}', but it is stateless, so its frames "
                        "run in any order. To keep state, write a class and set it up in `start`."
                    )
            return outputs

        return keeping if self._containers() else call

    def _leaving_behind(
        self, state: frozenset[str], call: Callable[..., Outputs]
    ) -> Callable[..., Outputs]:
        """Detections made of tracks lose the tracker's state, which a later one would inherit."""
        taken = [n for n, port in enumerate(self.arguments) if port and port.kind is Tracks]
        if not taken or not any(port.kind is Detections for port in self.spec.outputs.values()):
            return call

        def leaving(*values: Any) -> Outputs:
            outputs = list(call(*values))
            for place, found in enumerate(outputs):
                if type(found) is Detections and (names := state.intersection(found.columns)):
                    given = [name for n in taken if values[n] for name in values[n].columns]
                    outputs[place] = found._without(names.intersection(given))
            return tuple(outputs)

        return leaving

    def _passing_on_skips(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        """No detections, made from some that were skipped, are skipped too. No node has to know."""
        taken = [n for n, port in enumerate(self.arguments) if port and port.kind is Detections]
        given = [port.kind is Detections for port in self.spec.outputs.values()]
        if not taken or not any(given):
            return call
        # What is only an optional aid, as `regions` are, may be absent without stopping the search.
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
        self._owed += 1
        results = self._collect(self._process(*values))
        # Its results are for earlier frames, so only pictures can be held against this one's.
        for outputs in results:
            for place, check in self._checks:
                if isinstance(outputs[place], Raster):
                    check(outputs[place], values + outputs)
        if self._owed > self.node.hold_back:
            raise ContractError(
                f"it owes results for {self._owed} frame(s), "
                f"but declares hold_back = {self.node.hold_back}."
            )
        return results

    def _collect(self, yielded: Iterable[Any]) -> list[Outputs]:
        if not isinstance(yielded, Iterable) or isinstance(yielded, Table):
            raise ContractError("a node that holds results back must yield them, not return them.")
        results = []
        for result in yielded:
            if not self._owed:
                raise ContractError("it yielded more results than it was given frames.")
            self._owed -= 1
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
        own = np.random.default_rng(entropy)

        def generator(frame: Frame) -> np.random.Generator:
            # Frames of a stateless node run in any order, so they cannot share a sequence.
            return np.random.default_rng([*entropy, frame.index]) if self.node.stateless else own

        def call(*values: Any) -> Any:
            given, first_named = list(values), len(values) - len(keywords)
            for place in random:
                given[place] = generator(values[place])
            placed = (
                v for n, v in enumerate(given[:first_named]) if not in_list[n] or v is not None
            )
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
