"""A node bound to one run: started, seeded, called and held to what it declares."""

import hashlib
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ContractError, InputError, node_failure, with_settings
from ..messages import Detections, Frame, Table
from ..messages.arrays import take_over
from .base import Node
from .ports import Port
from .spec import spec_of
from .types import type_name

Outputs = tuple[Any, ...]

# These cannot be made read-only, and a node may well go on changing the one that it returned.
_COPIED = (list, dict, set, deque, Counter, defaultdict)


class BoundNode:
    """Calls a node with one value for each of `arguments`: an input port, or None for the tag.

    `call` gives a tuple with a value for each output port. If the node holds results back, `call`
    and `flush` give a list of such tuples instead.
    """

    def __init__(self, node: Node, name: str, seed: int, folder: Path | None) -> None:
        self.node, self.name = node, name
        self.spec = spec_of(type(node))
        node._run_name, node._run_folder = name, folder
        self.arguments = [p if p.name in self.spec.inputs else None for p in self.spec.arguments]
        self._owed = 0
        self._process = self._with_supplied_arguments(seed)
        self._unpack = self._unpacker()
        self.call: Callable[..., Any] = (
            self._call_holding
            if self.spec.holds_back
            else self._passing_on_skips(self._direct_call())
        )

    def start(self) -> None:
        try:
            type(self.node).start(self.node)
        except InputError as error:
            cause = with_settings(str(error), self.node._run_settings)
            raise InputError(f"node '{self.name}' cannot start: {cause}") from error
        except Exception as error:
            raise node_failure(self.name, "while starting", error) from error

    def finish(self) -> None:
        try:
            type(self.node).finish(self.node)
        except Exception as error:
            raise node_failure(self.name, "while finishing", error) from error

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
        plain = frozenset(
            cls for cls in port.accepted if not issubclass(cls, (np.ndarray, *_COPIED))
        )

        def call(*values: Any) -> Outputs:
            # The usual case, kept short: it is a good part of the scheduler's cost per node.
            result = process(*values)
            return (result,) if type(result) in plain else unpack(result)

        return call

    def _passing_on_skips(self, call: Callable[..., Outputs]) -> Callable[..., Outputs]:
        """No detections, made from some that were skipped, are skipped too. No node has to know."""
        taken = [n for n, port in enumerate(self.arguments) if port and port.kind is Detections]
        given = [port.kind is Detections for port in self.spec.outputs.values()]
        if not taken or not any(given):
            return call
        # What is only an optional aid, as `regions` are, may be absent without stopping the search.
        needed = [n for n in taken if not self.spec.arguments[n].optional]

        def passing(*values: Any) -> Outputs:
            outputs = call(*values)
            if not needed or any(values[n] is None or values[n].looked for n in needed):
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
        if not random and not self.spec.keyword_only:
            return process
        # Seeding by name keeps a node's numbers the same when the graph around it changes.
        entropy = [seed, int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8])]
        own = np.random.default_rng(entropy)

        def generator(frame: Frame) -> np.random.Generator:
            # Frames of a stateless node run in any order, so they cannot share a sequence.
            return np.random.default_rng([*entropy, frame.index]) if self.node.stateless else own

        def call(*values: Any) -> Any:
            named = {port.name: value for port, value in zip(ports, values, strict=True)}
            return process(**named | {ports[i].name: generator(values[i]) for i in random})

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
        elif type(value) in _COPIED:
            value = copy(value)
        for column in columns:
            if isinstance(value, Table) and column not in value and len(value):
                raise ContractError(f"output port '{port.name}' lacks its column '{column}'.")
        return (value,)

    return check


def _kind(value: Any) -> str:
    return "nothing (is a `return` missing?)" if value is None else type(value).__name__
