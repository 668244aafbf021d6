"""A JSON Schema of graph files, for completion and checks in an editor."""

from collections.abc import Mapping
from typing import Any

from ..node import Node
from ..node.base import parameters_of
from ..node.params import Parameter, plain
from ..node.registry import installed_nodes, specs_of
from ..node.spec import NodeSpec
from .catalog import installed_graphs
from .each import EachKeys
from .file import FORMAT_VERSION
from .namespace import INPUT_TYPES

Schema = dict[str, Any]

_REFERENCE: Schema = {
    "type": ["string", "null"],
    "description": "node, node.port, a graph input, or previous(...) of one of them",
}
_REFERENCES = _REFERENCE | {"type": ["string", "null", "array"], "items": _REFERENCE}


def graph_schema(users: Mapping[str, type[Node]] | None = None) -> Schema:
    """The schema (draft 7), with the ports and parameters of these and all installed node types."""
    specs = specs_of({**(users or {}), **installed_nodes()})
    input_types = [*INPUT_TYPES, *(f"optional({name})" for name in INPUT_TYPES)]
    types = [{"const": name, "description": spec.summary} for name, spec in specs.items()]
    each = {name: _parameter(key) for name, key in parameters_of(EachKeys).items()}
    node = _object(
        {
            "type": {
                "description": "A node type, an imported class, or a graph's name or path.",
                "anyOf": [*types, {"enum": list(installed_graphs())}, {"type": "string"}],
            },
            "inputs": {"type": "object", "additionalProperties": _REFERENCES},
            "params": {"type": "object"},
            "when": _REFERENCE | {"description": "It runs only on frames where this is true."},
            "each": _object({"of": _REFERENCE} | each)
            | {"type": ["object", "null"], "description": "It runs on the crop of each object."},
        }
    )
    node |= {"type": ["object", "null"], "allOf": [_when_type(*item) for item in specs.items()]}
    top = {
        "version": {
            "enum": [kind(n) for kind in (int, str) for n in range(1, FORMAT_VERSION + 1)],
            "description": "Of the file format.",
        },
        "description": {"type": "string", "description": "What the graph does, in a line."},
        "group": {"type": "string", "description": "Its heading in `visiongraph graphs`."},
        "if_no_tracks": {"type": "string", "description": "Advice for a run that finds nothing."},
        "extends": _one_of_or_text(list(installed_graphs()))
        | {"description": "The graph that this one changes: a name or a path."},
        "imports": {
            "type": ["array", "string"],
            "items": {"type": "string"},
            "description": "Python files with your own nodes. Loading the graph runs them.",
        },
        "inputs": _mapping(
            "What the runner feeds in: name and type.", _one_of_or_text(input_types)
        ),
        "params": _mapping("The graph's own settings; nodes use them as $name.", {}),
        "stages": _mapping(
            "For diagrams: a title, and the nodes that belong under it.",
            {"type": ["array", "string", "null"], "items": {"type": "string"}},
        ),
        "nodes": _mapping("The nodes by name.", node),
        "cuts": _REFERENCE | {"description": "Where this is true, the graph starts afresh."},
        "outputs": _mapping("What the runner writes out: name and source.", _REFERENCE),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "visiongraph graph",
        **_object(top),
        "anyOf": [{"required": ["inputs", "nodes", "outputs"]}, {"required": ["extends"]}],
    }


def _object(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _mapping(description: str, values: Schema) -> Schema:
    return {"type": "object", "description": description, "additionalProperties": values}


def _one_of_or_text(choices: list[str]) -> Schema:
    return {"anyOf": [{"enum": choices}, {"type": ["string", "null"]}]}


def _when_type(name: str, spec: NodeSpec) -> Schema:
    ports = {
        name: (_REFERENCES if port.list_name else _REFERENCE) | {"description": port.declaration}
        for name, port in spec.inputs.items()
    }
    params = {n: _parameter(parameter) for n, parameter in spec.params.items()}
    # A variant may cut a wire of the node that this one replaces.
    inputs = _object(ports) | {"additionalProperties": {"type": "null"}}
    return {
        "if": {"type": "object", "properties": {"type": {"const": name}}, "required": ["type"]},
        "then": {"properties": {"inputs": inputs, "params": _object(params)}},
    }


def _parameter(parameter: Parameter) -> Schema:
    value = parameter.adapter.json_schema()
    schema: Schema = {
        "description": f"{parameter.doc} ({parameter.allowed})".strip(),
        "anyOf": [
            _inlined(value, value.get("$defs", {})),
            {"type": "string", "pattern": r"^\$|%$"},
        ],
    }
    return schema if parameter.required else schema | {"default": plain(parameter.default)}


def _inlined(schema: Any, definitions: Schema) -> Any:
    """The schema without `$ref`s, which would point at the wrong root once it is embedded."""
    if isinstance(schema, list):
        return [_inlined(part, definitions) for part in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        others = {key: value for key, value in definitions.items() if key != name}
        return _inlined(definitions.get(name, {}), others)
    return {key: _inlined(part, definitions) for key, part in schema.items() if key != "$defs"}
