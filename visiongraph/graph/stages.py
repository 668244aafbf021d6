"""The key `stages`: titles for groups of nodes. Only diagrams read them."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from ..errors import Place, Problem, suggest
from .located import Item
from .model import Graph

if TYPE_CHECKING:
    from .scope import Scope


class _Member(str):
    """A name that knows where it was listed. A path can only be checked once the parts are open."""

    place: Place


def merged_stages(
    inherited: Mapping[str, list[str]],
    written: Mapping[str, Item],
    nodes: Collection[str],
    dropped: Collection[str],
    problems: list[Problem],
) -> dict[str, list[str]]:
    """A variant moves the nodes that it lists into their stage, and dissolves one with `null`."""
    titles: dict[_Member, str] = {}
    for title, item in written.items():
        for member in _members(title, item, inherited, problems):
            name = _Member(member.text or "")
            name.place = member.place
            if name in titles:
                message = f"node '{name}' is already in the stage '{titles[name]}'. Remove one."
                problems.append(Problem(member.place, message))
            elif (outer := name.partition("/")[0]) not in nodes and outer not in dropped:
                problems.append(_no_node(title, name, nodes))
            titles.setdefault(name, title)
    stages = {
        title: [name for name in names if name not in titles]
        for title, names in inherited.items()
        if title not in written or written[title].value is not None
    }
    for name, title in titles.items():
        stages.setdefault(title, []).append(name)
    left = {
        title: [n for n in names if n.partition("/")[0] in nodes] for title, names in stages.items()
    }
    return {title: names for title, names in left.items() if names}


def placed_stages(
    graph: Graph,
    scopes: Mapping[str, "Scope"],
    settings: Mapping[str, Item],
    problems: list[Problem],
) -> dict[str, list[str]]:
    """The stages, without nodes that were dropped or swapped out. Other unknown ones are errors."""
    file, blocks = scopes[""].file, graph.blocks
    chosen = [item.value for item in settings.values()]
    ended = [name for name, block in blocks.items() if block.type_name in chosen]
    for prefix, scope in scopes.items():
        written = (prefix + name for name in (*scope.file.nodes, *scope.file.dropped))
        ended += [name for name in written if name not in blocks]
    problems += [
        _no_node(title, name, blocks)
        for title, names in file.stages.items()
        for name in names
        if isinstance(name, _Member) and name.place.origin == str(file.paths[-1])
        if name not in blocks and not lies_in(name, *ended)
    ]
    placed = {title: [str(n) for n in names if n in blocks] for title, names in file.stages.items()}
    return {title: names for title, names in placed.items() if names}


def lies_in(name: str, *blocks: str) -> bool:
    """Whether `name` is one of these blocks, or lies inside one."""
    return f"{name}/".startswith(tuple(f"{block}/" for block in blocks))


def title_of(name: str, stages: Mapping[str, list[str]]) -> str:
    """The stage that lists a block, or else the innermost part around it; "" if there is none."""
    listed = ((n, title) for title, names in stages.items() for n in names if lies_in(name, n))
    return max(listed, default=("", ""))[1]


def _no_node(title: str, name: _Member, nodes: Collection[str]) -> Problem:
    message = f"stage '{title}' lists '{name}', which is no node of this graph."
    return Problem(name.place, f"{message} {suggest(name, nodes)}")


def _members(
    title: str, item: Item, inherited: Collection[str], problems: list[Problem]
) -> list[Item]:
    if item.value is None and title in inherited:
        return []
    listed = item.value if isinstance(item.value, list) else [item]
    if item.value is None or not title.strip() or any(name.text is None for name in listed):
        message = "a stage is a title and a list of nodes, as in `Find people: [detect, whole]`."
        problems.append(Problem(item.key, message))
        return []
    return listed
