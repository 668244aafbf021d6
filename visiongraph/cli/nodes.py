"""`visiongraph nodes`."""

from typing import Annotated

from typer import Argument, Option

from ..errors import InputError, suggest


def nodes(
    name: Annotated[
        str | None, Argument(metavar="[TYPE]", help="A node type, or a role such as `track`.")
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print a full reference page.")] = False,
) -> None:
    """List the node types, or describe one."""
    from ..node import reference
    from ..node.registry import installed_nodes
    from ..node.spec import spec_of

    installed = installed_nodes()
    specs = {n: spec_of(c) for n, c in installed.items() if name in (None, n, n.partition(".")[0])}
    if name is not None and not specs:
        raise InputError(f"unknown node type '{name}'. {suggest(name, installed)}")
    if markdown:
        print(reference.markdown_page(specs), end="")
    elif name in specs:
        print(reference.description(name, specs[name]))
    else:
        print(reference.aligned([(n, spec.summary) for n, spec in specs.items()]))
