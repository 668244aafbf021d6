"""`visiongraph nodes`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import ContractError, InputError, suggest

if TYPE_CHECKING:
    from ..node.spec import NodeSpec


def nodes(
    words: Annotated[
        list[str] | None,
        Argument(
            metavar="[TYPE or WORDS]",
            help="A node type, a part or graph, a family such as `track`, your .py file, or a word "
            "or phrase to search for, such as NMS or process noise.",
        ),
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print a full reference page.")] = False,
) -> None:
    """List the node types, describe one, or search their texts."""
    from ..graph.catalog import installed_graphs, looks_like_path
    from ..graph.kinds import kinds_of_classes
    from ..graph.reference import graph_description, what_fits
    from ..node import reference
    from ..node.registry import installed_nodes
    from ..node.spec import spec_of

    name, installed = " ".join(words) if words else None, installed_nodes()
    if name and name.endswith(".py"):
        specs = _specs_in(name)
        texts = (reference.description(*item) for item in specs.items())
        print(reference.markdown_page(specs).rstrip() if markdown else "\n\n".join(texts))
        return
    every = {n: spec_of(cls) for n, cls in installed.items()}
    specs = {n: spec for n, spec in every.items() if name in (None, n, n.partition(".")[0])}
    excerpts: dict[str, list[str]] = {}
    if name is not None and not specs:
        if name in installed_graphs() or looks_like_path(name):
            print(graph_description(name))
            return
        is_misspelt_type = any(name.startswith(n.partition(".")[0] + ".") for n in every)
        excerpts = {} if is_misspelt_type else reference.search(every, name)
        if not excerpts:
            similar = None if is_misspelt_type else reference.similar_phrase(every, name)
            hint = suggest(name, [*installed, *installed_graphs(), *filter(None, [similar])])
            raise InputError(f"no node has the type or the words '{name}'. {hint}")
        specs = {n: every[n] for n in excerpts}
    if markdown:
        print(reference.markdown_page(specs), end="")
    elif name in specs:
        [kind] = kinds_of_classes({name: installed[name]})
        print(f"{reference.description(name, specs[name])}\n\n{what_fits(kind)}".rstrip())
    elif excerpts:
        for found, lines in excerpts.items():
            print("\n    ".join([f"{found}: {specs[found].summary}", *lines]))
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
