"""Writes values as a graph file spells them."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import yaml

from .located import Item, parse_option
from .model import Graph, Link

_LINE = 100
_ALWAYS_OPEN = "nodes", "stages"


def flow(value: Any) -> str:
    """The value in YAML's flow style. A number from a file stays as it was typed."""
    if isinstance(value, Item):
        return value.text if value.text and not isinstance(value.value, str) else flow(value.value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if isinstance(value, float) and math.isinf(value):
        return ".inf" if value > 0 else "-.inf"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if not isinstance(value, str):
        return json.dumps(value)
    is_plain = re.fullmatch(r"[\w$./]([\w$./()%+ -]*[\w$./()%+-])?", value)
    if is_plain and parse_option(value, "").value == value:
        return value
    quoted = yaml.safe_dump(value, default_style='"', allow_unicode=True, width=math.inf)
    # The reader takes a bare no-break space after a comma or colon for a plain one.
    return quoted.strip().replace("\xa0", "\\_")


def reference(graph: Graph, link: Link) -> str:
    """The shortest spelling of a link. A part's input, seen from inside, is `part/input`."""
    if link.node.endswith("/"):
        return str(replace(link, node=link.node + link.port, port="out"))
    is_plain = link.node and len(graph.output_names(link.node)) == 1
    return str(replace(link, port="out") if is_plain else link)


def document_text(document: Mapping[str, Any]) -> str:
    """A whole file, in the manner of the built-in ones: a line for each node that fits on one."""
    return "".join(_entry(key, value, 0) for key, value in document.items())


def _entry(key: str, value: Any, depth: int) -> str:
    start = f"{'  ' * depth}{flow(key)}:"
    line = f"{start} {flow(value)}"
    is_open = len(line) > _LINE or (not depth and key in _ALWAYS_OPEN)
    if isinstance(value, dict) and value and is_open:
        return f"{start}\n" + "".join(_entry(k, inner, depth + 1) for k, inner in value.items())
    return f"{line}\n"
