"""A control for each parameter, and the place in the file that it changes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, Place
from ..graph import Graph
from ..graph.each import EachKeys
from ..graph.located import bare
from ..graph.model import OF, Block, PlacedNode, Subgraph
from ..graph.setting_keys import setting_keys
from ..graph.writing import flow
from ..messages import Tracks
from ..models import ModelName, catalogue
from ..node.base import create, parameters_of
from ..node.params import Parameter, plain

# A slider for an open range reaches this many times the default.
_REACH, _STEPS = 4, 100


def keys_of(graph: Graph, block: Block, name: str) -> list[str]:
    """Return the keys of the outermost parameter that this parameter's value comes from."""
    return setting_keys(graph.setting(block, name))


def type_keys(graph: Graph, block: Block) -> list[str] | None:
    """Return the keys of the parameter that selects a block's type, such as `$tracker`."""
    outer, role = block.name.rpartition("/")[0], block.slot.name if block.slot else ""
    if (graph.block(outer) if outer else graph).params.get(role) != block.type_name:
        return None
    return keys_of(graph, graph.block(outer), role) if outer else ["params", role]


def block_controls(graph: Graph, block: Block) -> list[dict[str, Any]]:
    if isinstance(block, Subgraph):
        declared = _declared(graph)
        return [
            _control(name, declared.get(item.place), bare(item), keys_of(graph, block, name))
            for name, item in (block.declared | block.given).items()
            # A number that no node takes could only be refused.
            if item.place in declared or not isinstance(item.value, int | float)
        ]
    assert isinstance(block, PlacedNode)
    if each := block.each:
        keys = parameters_of(EachKeys).items() if block.inputs[OF].kind is Tracks else ()
        return block_controls(each.body, each.body.block(block.name)) + [
            _control(f"each.{key}", known, getattr(each, key), ["nodes", block.name, "each", key])
            for key, known in keys
        ]
    controls = []
    for name, parameter in block.spec.params.items():
        item = block.given.get(name)
        # A value that is wrong or missing can be mended here too.
        value = block.params.get(name, item and item.text)
        value = item.text if item and isinstance(value, Path) else value
        control = _control(name, parameter, value, keys_of(graph, block, name))
        controls.append(control | {"suggestions": list(_models_for(block, name))})
    return controls


def _models_for(node: PlacedNode, name: str) -> Iterator[str]:
    """The named models that a parameter takes."""
    for model in catalogue():
        with suppress(ValueError, TypeError, InputError):
            if isinstance(value := node.spec.params[name].validate(model), ModelName):
                create(node.spec.cls, node.params | {name: value})
                yield model


def graph_controls(graph: Graph) -> list[dict[str, Any]]:
    """List the graph's controls. A null parameter is shown although no node reads it yet."""
    declared = _declared(graph)
    return [
        _control(name, declared.get(item.place), graph.params[name], ["params", name])
        for name, item in graph.given.items()
        if name not in graph.unread or item.value is None
    ]


def _declared(graph: Graph) -> dict[Place, Parameter]:
    """Map each place where a value is written to the first node parameter that takes it."""
    return {
        item.place: node.spec.params[name]
        for node in reversed(graph.at_work())
        for name, item in node.given.items()
        if name in node.spec.params
    }


def _as_yaml(value: Any) -> str:
    return flow(value if isinstance(value, float) else plain(value))


def _control(name: str, parameter: Parameter | None, value: Any, keys: list[str]) -> dict[str, Any]:
    """Describe one control. Its values are YAML text, which is also what the page sends back."""
    control: dict[str, Any] = {"name": name, "keys": keys, "text": _as_yaml(value), "kind": "text"}
    if parameter is None:
        return control
    control |= {"doc": parameter.doc, "allowed": parameter.allowed}
    if not parameter.required:
        control["default"] = _as_yaml(parameter.default)
    if parameter.choices:
        kind = "switch" if parameter.type is bool else "choice"
        return control | {"kind": kind, "choices": list(map(flow, parameter.choices))}
    if parameter.kinds <= {int, float} and isinstance(value, int | float) and math.isfinite(value):
        return control | {"kind": "slider"} | _range(parameter, value)
    return control


def _range(parameter: Parameter, value: float) -> dict[str, float]:
    bounds, whole, default = parameter.bounds, parameter.kinds == {int}, parameter.default
    usual = default if isinstance(default, int | float) and math.isfinite(default) else 0
    # A power of two, so that the range does not creep while the slider moves.
    needed = 2 ** math.ceil(math.log2(abs(value))) if value else 0
    reach = max(_REACH * abs(usual) or (10 if whole else 1), needed, 1)
    # A time without a default has no scale of its own.
    reach = max(reach, 10) if whole or (parameter.name == "seconds" and not usual) else reach
    low = max(bounds.get("ge", bounds.get("gt", -math.inf)), -reach)
    high = min(bounds.get("le", bounds.get("lt", math.inf)), max(reach, low + 1))
    step = 1 if whole else 10 ** math.floor(math.log10((high - low or 1) / _STEPS))
    low, high = low + step * (low == bounds.get("gt")), high - step * (high == bounds.get("lt"))
    return {"min": round(low, 12), "max": round(high, 12), "step": step}
