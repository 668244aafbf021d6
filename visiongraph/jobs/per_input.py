"""Keeps a parameter that refers to one input from being used on several."""

from ..errors import InputError
from ..graph import Graph
from ..node.params import plain


def require_fit_for_several_inputs(graph: Graph) -> None:
    for node in graph.nodes.values():
        for name, parameter in node.spec.params.items():
            if parameter.per_input and (
                parameter.required or plain(node.params[name]) != plain(parameter.default)
            ):
                raise InputError(
                    f"`{graph.setting(node, name)}` refers to one particular input, and would "
                    "mean something else in each of the others. Leave it out, or run each input "
                    "with a command of its own."
                )
