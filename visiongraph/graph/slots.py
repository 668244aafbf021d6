"""The wiring and the checks that follow from the roles of a graph's detector and tracker."""

from collections.abc import Iterator, Mapping

from ..errors import Problem
from ..node import Node
from ..node.spec import spec_of
from .entries import Entries, NodeEntry, source_name
from .file import GraphFile
from .located import Item
from .model import Graph, Link
from .roles import DETECTOR, REFINER, TRACKER, Role
from .scope import Scope


def with_role(file: Entries, role: Role) -> str | None:
    return next((name for name, entry in file.nodes.items() if entry.role is role), None)


def wired_by_role(graph: Graph, scope: Scope, entry: NodeEntry) -> dict[str, Item]:
    """The tracker gets the detector's mask and map, and the detector the last frame's tracks.

    The detector also gets the mask of the node that says when it runs.
    """
    detector, tracker = with_role(scope.file, DETECTOR), with_role(scope.file, TRACKER)
    if not (detector and tracker) or entry.role not in (DETECTOR, TRACKER):
        return {}
    sources = {port: f"{detector}.{port}" for port in DETECTOR.may_give}
    sources = sources if entry.role is TRACKER else {"tracks": f"previous({tracker})"}
    if entry.role is DETECTOR and entry.when and not needs_every_frame(graph, scope, entry):
        sources["mask"] = f"{entry.when.text}.mask"
    place = entry.place
    return {
        port: Item(text, place, place, text, is_optional=True) for port, text in sources.items()
    }


def stand_in_for_the_rest(
    file: Entries, types: Mapping[str, type[Node] | GraphFile | None]
) -> Iterator[tuple[str, str]]:
    """A tracker that takes no detections is a whole graph, and stands in for the nodes around it.

    Yields the detector, its `when`, its readers and the refiner, each with the tracker's name.
    """
    detector, tracker = with_role(file, DETECTOR), with_role(file, TRACKER)
    if not (detector and tracker and (found := types[tracker])):
        return
    if "detections" in (found if isinstance(found, GraphFile) else spec_of(found)).inputs:
        return
    idle = {detector, source_name(file.nodes[detector].when), with_role(file, REFINER)}
    fed = {detector}
    while more := {
        name
        for name, entry in file.nodes.items()
        if name not in (*fed, tracker) and fed & set(map(source_name, entry.references))
    }:
        fed |= more
    yield from [(name, tracker) for name in file.nodes if name in idle | fed]


def needs_every_frame(graph: Graph, scope: Scope, entry: NodeEntry) -> bool:
    """Whether this is a detector whose `when` must yield to a node of the tracker."""
    tracker = with_role(scope.file, TRACKER) if entry.role is DETECTOR and entry.when else None
    nodes = graph.nodes_in(scope.prefix + tracker) if tracker else []
    return any(node.spec.cls.needs_every_frame for node in nodes)


def misfits(graph: Graph) -> Iterator[Problem]:
    """The types that a parameter has chosen for a role whose result they do not give."""
    for block in graph.blocks.values():
        ports = graph.output_names(block.name)
        main = Link(block.name, "out" if "out" in ports else next(iter(ports), ""))
        traced = graph.trace(main) if ports and block.slot else None
        if block.slot and traced and not issubclass(graph.port_at(traced).kind, block.slot.gives):
            message = f"{block} does not fit the role `{block.slot.name}`, which {block.slot}."
            yield Problem(block.chosen_at, message)
