"""Which values a run keeps, and what a result says about one that it lacks."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import Any

from ..errors import InputError, suggest
from ..graph import Graph, Link
from ..messages.display import table_html


def expanded_taps(graph: Graph, taps: Iterable[str]) -> list[str]:
    """Replace each pattern, such as `tracker/*`, with the names of the ports that it matches.

    A pattern matches only nodes that run anyway, so it cannot change a run or make it fail.
    """
    taps = list(taps)
    patterns = [tap for tap in taps if "*" in tap]
    if not patterns:
        return taps
    running = _running(graph, (graph.tap(tap) for tap in taps if tap not in patterns))
    ports = _ports(graph, running)
    names = []
    for tap in taps:
        # Like a name, a pattern may leave out the outer parts.
        found = [name for name in ports if fnmatchcase(f"/{name}", f"*/{tap}")]
        if tap in patterns and not found and tap != "*":
            hint = suggest(tap, [*(f"{part}/*" for part in graph.subgraphs), *ports])
            raise InputError(f"cannot tap '{tap}': it matches no node that runs. {hint}")
        names += found if tap in patterns else [tap]
    return list(dict.fromkeys(names))


def _running(graph: Graph, tapped: Iterable[Link]) -> set[str]:
    return graph.needed([*graph.outputs.values(), *tapped])


def _ports(graph: Graph, nodes: set[str]) -> list[str]:
    """The name of each output of these nodes, in the graph's order."""
    outputs = {name: graph.output_names(name) for name in graph.nodes if name in nodes}
    return [
        name if len(ports) == 1 else str(Link(name, port))
        for name, ports in outputs.items()
        for port in ports
    ]


class Taps(dict[str, Any]):
    """One frame's tapped values. Any name that `taps` takes for a port finds its value."""

    def __init__(self, graph: Graph, links: Mapping[str, Link]) -> None:
        super().__init__()
        self._graph, self._links = graph, links

    def _key(self, name: object) -> str | None:
        """The key under which the port with this name was kept."""
        if isinstance(name, str) and super().__contains__(name):
            return name
        with suppress(InputError):
            link = self._graph.tap(str(name))
            return next((key for key in self if self._links.get(key) == link), None)
        return None

    def __missing__(self, name: str) -> Any:
        if key := self._key(name):
            return self[key]
        try:
            link = self._graph.tap(str(name))
        except InputError as error:
            raise KeyError(str(error).partition("': ")[2] or str(error)) from None
        advice = f"'{name}' was not kept. To keep it, pass taps=['{name}'] to `run` or `open`."
        if link.node in _running(self._graph, self._links.values()):
            advice += " taps='*' keeps every node's value."
        elif link.node:
            advice += " No output needs it, so it runs only if it is named."
        raise KeyError(advice)

    def __contains__(self, name: object) -> bool:
        return self._key(name) is not None

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def __reduce__(self) -> tuple[Any, ...]:
        # A graph may hold classes that cannot be pickled.
        return dict, (dict(self),)

    def _repr_html_(self) -> str:
        kinds = [type(value).__name__ for value in self.values()]
        return table_html(f"{len(self)} taps", {"name": list(self), "type": kinds}, most_rows=200)


def no_output(name: str, outputs: Iterable[str], taps: Mapping[str, Any]) -> str:
    """Say where the value of a name is found that is not one of the graph's outputs."""
    fault, hint = f"the graph has no output '{name}'.", suggest(str(name), outputs)
    if name in taps:
        return f"{fault} That node's value is in result.taps['{name}']."
    if isinstance(taps, Taps):
        graph, node = taps._graph, str(name).partition(".")[0]
        if graph.named(node) or node in graph.inputs:
            return f"{fault} {hint} To keep that node's value in result.taps, pass taps=['{name}']."
        meant = suggest(node, graph.blocks)
        if meant.startswith("Did") and not hint.startswith("Did"):
            return f"{fault} {meant} That is a node: name it in `taps`, and read result.taps."
    return f"{fault} {hint}"
