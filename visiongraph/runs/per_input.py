"""Keeps a parameter that refers to one input from being used on several."""

from collections.abc import Iterable

from ..errors import InputError
from ..graph import Graph
from ..node.params import plain


def per_input_setting(graph: Graph, nodes: Iterable[str] | None = None) -> str | None:
    """Return the name of the first `per_input` parameter that has been given a value."""
    for node in graph.at_work(nodes):
        for name, parameter in node.spec.params.items():
            if parameter.per_input and (
                parameter.required or plain(node.params[name]) != plain(parameter.default)
            ):
                return graph.setting(node, name)
    return None


def require_fit_for_several_inputs(graph: Graph) -> None:
    if setting := per_input_setting(graph):
        raise InputError(
            f"`{setting}` refers to one particular input, and would mean something else in each "
            "of the others. Leave it out, or run each input with a command of its own."
        )
