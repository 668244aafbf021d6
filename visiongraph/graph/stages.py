"""The key `stages`: titles for groups of nodes. Only diagrams read them."""

from collections.abc import Collection, Mapping

from ..errors import Problem, suggest
from .located import Item


def merged_stages(
    inherited: Mapping[str, list[str]],
    written: Mapping[str, Item],
    nodes: Collection[str],
    dropped: Collection[str],
    problems: list[Problem],
) -> dict[str, list[str]]:
    """A variant moves the nodes that it lists into their stage, and dissolves one with `null`."""
    titles: dict[str, str] = {}
    for title, item in written.items():
        for member in _members(title, item, inherited, problems):
            name = member.text or ""
            if name in titles:
                message = f"node '{name}' is already in the stage '{titles[name]}'. Remove one."
                problems.append(Problem(member.place, message))
            elif (outer := name.partition("/")[0]) not in nodes and outer not in dropped:
                message = f"stage '{title}' lists '{name}', which is no node of this graph."
                problems.append(Problem(member.place, f"{message} {suggest(name, nodes)}"))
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


def _members(
    title: str, item: Item, inherited: Collection[str], problems: list[Problem]
) -> list[Item]:
    if item.value is None and title in inherited:
        return []
    listed = item.value if isinstance(item.value, list) else [item]
    if item.value is None or not title.strip() or any(own.text is None for own in listed):
        message = "a stage is a title and a list of nodes, as in `Find people: [detect, whole]`."
        problems.append(Problem(item.key, message))
        return []
    return listed
