"""What a sweep may try for one parameter."""

import math
import re
from dataclasses import dataclass
from typing import Any

import yaml

from ..errors import InputError
from ..graph import Graph
from ..graph.each import EachKeys
from ..node.base import parameters_of
from ..node.params import Parameter

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# A declared range that is wider than this many times the default is too wide to search.
_WIDEST = 10


@dataclass(frozen=True)
class Dimension:
    name: str
    values: tuple[str, ...]
    """The values as typed, or the two ends of a range."""
    is_range: bool = False

    def suggest(self, trial: Any) -> str:
        """Ask an Optuna trial for a value."""
        if not self.is_range:
            return str(trial.suggest_categorical(self.name, self.values))
        low, high = map(float, self.values)
        wide = low > 0 and high / low > _WIDEST
        if all(re.fullmatch(r"[-+]?\d+", end) for end in self.values):
            return str(trial.suggest_int(self.name, int(low), int(high), log=wide))
        rounded = float(f"{trial.suggest_float(self.name, low, high, log=wide):.4g}")
        return repr(min(max(rounded, low), high))


def dimension(text: str, graph: Graph | None, *, searching: bool) -> Dimension:
    """Parse `NAME=A,B,C`, or with `searching` also `NAME=LOW:HIGH` or a bare `NAME`."""
    name, equals, listed = (part.strip() for part in text.partition("="))
    ends = re.fullmatch(rf"({_NUMBER}):({_NUMBER})", listed)
    if (ends or not equals) and not searching:
        raise InputError(
            f"--grid {text}: list the values, as in {name}=1,2,3. A range needs --trials N."
        )
    parameter = _parameter(name, graph) if graph else None
    if ends:
        if not float(ends[1]) < float(ends[2]):
            raise InputError(f"--grid {text}: the lower end comes first.")
        real = parameter is not None and float in parameter.kinds
        limits = (repr(float(end)) if real else end for end in ends.groups())
        return Dimension(name, tuple(limits), True)
    if not equals and graph:
        return _declared(name, parameter, graph)
    values = _split(listed)
    if not all(values):
        raise InputError(f"--grid {text}: a value is empty.")
    return Dimension(name, tuple(dict.fromkeys(values)))


def _split(listed: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    try:
        root = yaml.compose(text := f"[{listed}]", yaml.BaseLoader)
    except yaml.YAMLError:
        root = None
    if not isinstance(root, yaml.SequenceNode) or not root.value:
        return listed.split(",")
    return [text[item.start_mark.index : item.end_mark.index] for item in root.value]


def _parameter(name: str, graph: Graph) -> Parameter | None:
    return _parameters(graph).get(name, (None,))[0]


def _parameters(graph: Graph) -> dict[str, tuple[Parameter, Any]]:
    """The nodes' parameters and keys of `each` with their values, by their names for `--set`."""
    return {
        f"{node.name}.{key}": (parameter, node.params.get(key))
        for node in graph.at_work()
        for key, parameter in node.spec.params.items()
    } | {
        f"{node.name}.each.{key}": (parameter, getattr(node.each, key))
        for node in graph.nodes.values()
        for key, parameter in parameters_of(EachKeys).items()
        if node.each
    }


def _declared(name: str, parameter: Parameter | None, graph: Graph) -> Dimension:
    refusal = InputError(
        f"--grid {name}: no range is declared under that name. Give NAME=LOW:HIGH or NAME=A,B,C."
    )
    if parameter is None:
        node, _, key = name.rpartition(".")
        meant = [f"{n}.{key}" for n in graph.named(node) if _parameter(f"{n}.{key}", graph)]
        raise InputError(f"--grid {name}: did you mean '{meant[0]}'?") if meant else refusal
    if parameter.choices:
        return Dimension(name, tuple(yaml.safe_dump(c).split("\n")[0] for c in parameter.choices))
    if not parameter.kinds <= {int, float}:
        raise refusal
    bounds, whole = parameter.bounds, parameter.kinds == {int}
    now = _parameters(graph)[name][1] or 0
    low = bounds.get("ge", bounds.get("gt", -math.inf))
    high = bounds.get("le", bounds.get("lt", math.inf))
    if 0 < now < math.inf and high - low > max(_WIDEST * now, 1):
        low, high = max(low, now / _WIDEST), min(high, now * _WIDEST)
    if not math.isfinite(high - low):
        raise refusal
    step = 1 if whole else (high - low) / 1000
    low, high = low + step * (low == bounds.get("gt")), high - step * (high == bounds.get("lt"))
    ends = (math.ceil(low), math.floor(high)) if whole else (float(low), float(high))
    return Dimension(name, tuple(map(repr, ends)), True)
