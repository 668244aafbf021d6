"""`visiongraph nodes`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import ContractError, InputError, suggest

if TYPE_CHECKING:
    from ..node.spec import NodeSpec


def nodes(
    name: Annotated[
        str | None,
        Argument(
            metavar="[TYPE]",
            help="A node type, a part or graph, a family such as `track`, or your .py file.",
        ),
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print a full reference page.")] = False,
) -> None:
    """List the node types, or describe one."""
    from ..graph.catalog import installed_graphs, looks_like_path
    from ..graph.kinds import kinds_of_classes
    from ..graph.reference import graph_description, what_fits
    from ..node import reference
    from ..node.registry import installed_nodes
    from ..node.spec import spec_of

    installed = installed_nodes()
    specs = {n: spec_of(c) for n, c in installed.items() if name in (None, n, n.partition(".")[0])}
    if name and name.endswith(".py"):
        specs = _specs_in(name)
        if not markdown:
            print("\n\n".join(reference.description(n, spec) for n, spec in specs.items()))
            return
    if name is not None and not specs:
        if name not in installed_graphs() and not looks_like_path(name):
            hint = suggest(name, [*installed, *installed_graphs()])
            raise InputError(f"unknown node type '{name}'. {hint}")
        print(graph_description(name))
        return
    if markdown:
        print(reference.markdown_page(specs), end="")
    elif name in specs:
        [kind] = kinds_of_classes({name: installed[name]})
        print(f"{reference.description(name, specs[name])}\n\n{what_fits(kind)}".rstrip())
    else:
        print(reference.aligned([(n, spec.summary) for n, spec in specs.items()]))
        if name in installed_graphs():
            print(f"\nThere is a graph of this name too: see `visiongraph graphs {name}`.")


def _specs_in(file: str) -> dict[str, "NodeSpec"]:
    from ..errors import GraphError, Place, Problem
    from ..graph.access import ON_DISK
    from ..graph.located import Item
    from ..graph.namespace import Namespace
    from ..node.spec import spec_of

    problems: list[Problem] = []
    place = Place("error")
    classes = Namespace([Item(file, place, place, file)], {}, problems, ON_DISK).nodes
    if problems:
        raise GraphError(problems)
    if not classes:
        raise InputError(f"{file} has no node.")
    try:
        return {name: spec_of(cls) for name, cls in classes.items()}
    except ContractError as error:
        raise InputError(f"a node in {file} is not valid: {error}") from None
