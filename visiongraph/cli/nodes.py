"""`visiongraph nodes`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import ContractError, InputError, suggest

if TYPE_CHECKING:
    from ..node.spec import NodeSpec


def nodes(
    name: Annotated[
        str | None,
        Argument(metavar="[TYPE]", help="A node type, a role such as `track`, or your .py file."),
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print a full reference page.")] = False,
) -> None:
    """List the node types, or describe one."""
    from ..node import reference
    from ..node.registry import installed_nodes
    from ..node.spec import spec_of

    installed = installed_nodes()
    specs = {n: spec_of(c) for n, c in installed.items() if name in (None, n, n.partition(".")[0])}
    if name and name.endswith(".py"):
        specs = _own(name)
        if not markdown:
            print("\n\n".join(reference.description(n, spec) for n, spec in specs.items()))
            return
    if name is not None and not specs:
        raise InputError(f"unknown node type '{name}'. {suggest(name, installed)}")
    if markdown:
        print(reference.markdown_page(specs), end="")
    elif name in specs:
        print(reference.description(name, specs[name]))
    else:
        print(reference.aligned([(n, spec.summary) for n, spec in specs.items()]))


def _own(file: str) -> dict[str, "NodeSpec"]:
    from ..errors import GraphError, Place, Problem
    from ..graph.access import ON_DISK
    from ..graph.located import Item
    from ..graph.namespace import Namespace
    from ..node.spec import spec_of

    problems: list[Problem] = []
    place = Place("error")
    classes = Namespace([Item(file, place, place, file)], (), problems, ON_DISK).nodes
    if problems:
        raise GraphError(problems)
    if not classes:
        raise InputError(f"{file} has no node.")
    try:
        return {name: spec_of(cls) for name, cls in classes.items()}
    except ContractError as error:
        raise InputError(f"a node in {file} is not valid: {error}") from None
