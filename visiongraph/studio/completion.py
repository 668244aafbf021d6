"""Autocompletion at the cursor, from the schema of graph files."""

import re
from contextlib import suppress
from typing import Any

import yaml

from ..graph import Graph
from ..graph.schema import Schema
from ..graph.writing import reference

_CURSOR = "__cursor__"
_OPENING = yaml.BlockMappingStartToken, yaml.FlowMappingStartToken
_LISTS = yaml.BlockSequenceStartToken, yaml.FlowSequenceStartToken
_CLOSING = yaml.BlockEndToken, yaml.FlowMappingEndToken, yaml.FlowSequenceEndToken


def completions(schema: Schema, before: str, graph: Graph | None) -> list[dict[str, str]]:
    """List completions. `before` is the text before the word, and `graph` the last valid graph."""
    is_value = bool(re.search(r":[ ]+(previous\()*$", before))
    keys, types = _keys_at_cursor(before + _CURSOR + ("" if is_value else ": x"))
    if keys is None or (keys[:1] == ["nodes"] and len(keys) == 1 and not is_value):
        return []
    for depth, key in enumerate(keys):
        schema = _inside(schema, key)
        if depth == 1 and keys[0] == "nodes":
            block = graph and graph.blocks.get(key)
            schema = _for_type(schema, types.get(key) or (block.type_name if block else ""))
    if not is_value:
        options = schema.get("properties", {}).items()
        return [_option(name, inner.get("description"), f"{name}: ") for name, inner in options]
    if graph and (keys[:1] == ["outputs"] or keys[2:3] == ["inputs"] or keys[2:] == ["each", "of"]):
        return _references(graph)
    params = graph.params if graph and keys[0] == "nodes" else ()
    return _values(schema) + [_option(f"${name}") for name in params]


def _keys_at_cursor(text: str) -> tuple[list[str] | None, dict[str, str]]:
    """The keys that lead to the cursor, and the nodes' types so far. The rest may be broken."""
    keys: list[str] = []
    types, is_key = dict[str, str](), False
    with suppress(yaml.YAMLError, IndexError):
        for token in yaml.scan(text, yaml.BaseLoader):
            if isinstance(token, _OPENING + _LISTS):
                keys.append("")
            elif isinstance(token, _CLOSING):
                keys.pop()
            elif isinstance(token, yaml.ScalarToken):
                if _CURSOR in token.value:
                    return keys[:-1] if is_key else keys, types
                if is_key:
                    keys[-1] = token.value
                elif keys[::2] == ["nodes", "type"]:
                    types[keys[1]] = token.value
            is_key = isinstance(token, yaml.KeyToken)
    return None, types


def _inside(schema: Schema, key: str) -> Schema:
    inner = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
    return inner if isinstance(inner, dict) else {}


def _for_type(node: Schema, name: str) -> Schema:
    for case in node.get("allOf", ()):
        if case["if"]["properties"]["type"]["const"] == name:
            return node | {"properties": node["properties"] | case["then"]["properties"]}
    return node


def _values(schema: Schema) -> list[dict[str, str]]:
    if "const" in schema:
        return [_option(schema["const"], schema.get("description"))]
    listed = ["true", "false"] if schema.get("type") == "boolean" else schema.get("enum", ())
    return [*map(_option, listed), *(o for part in schema.get("anyOf", ()) for o in _values(part))]


def _references(graph: Graph) -> list[dict[str, str]]:
    options = [_option(name, port.declaration) for name, port in graph.inputs.items()]
    for name in graph.top_blocks:
        for link in (graph.output_link(name, port) for port in graph.output_names(name)):
            if traced := graph.trace(link):
                options.append(_option(reference(graph, link), graph.port_at(traced).declaration))
    return [*options, _option("previous", "the value of the frame before", "previous(")]


def _option(label: Any, info: str | None = None, typed: str | None = None) -> dict[str, str]:
    return {"label": str(label), "info": info or "", "apply": typed or str(label)}
