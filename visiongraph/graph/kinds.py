"""What a node's `type` can name, a class or a graph, as one description of ports and parameters."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from types import NoneType

import numpy as np

from ..errors import InputError
from ..messages import Image, Mask, Table
from ..node import Node
from ..node.ports import Port
from ..node.qualities import Gives, Needs, holds
from ..node.registry import installed_nodes, specs_of
from ..node.types import alternatives, fits, main_class
from .catalog import installed_graphs
from .file import GraphFile, read_graph_file
from .loading import build_file
from .model import Graph, Link
from .roles import REFINER, Role
from .upstream import FRAME, given_at, handed_on, needs_of, upstream


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    inputs: dict[str, Port]
    outputs: dict[str, Port]
    params: tuple[str, ...]
    needs: dict[str, list[Needs]]
    """What each input needs, at the default parameters."""
    gives: dict[str, list[Gives]]
    """What each output gives, at the default parameters."""
    is_graph: bool = False
    holds_back: bool = False

    def fits(self, role: Role) -> bool:
        """Whether it can take the role, by its ports and by what it declares of its result."""
        main = "out" if "out" in self.outputs else next(iter(self.outputs), "")
        if not role.fits(self.inputs, self.outputs.get(main)):
            return False
        gives, takes = self._qualities(main), set(self.inputs)
        # Half of a filter predicts nothing.
        predicts = "filter" not in gives or "predicted" in self.outputs
        # These find regions to search, and no objects.
        finds_regions = self.name.startswith(("image.", "schedule."))
        sees_appearance = "image" in takes or takes == {"tracks", "detections"}
        rules = {
            "detector": gives.get("boxes", "objects") == "objects" and not finds_regions,
            "tracker": "detections" in takes,
            "refiner": takes == {"tracks"} and not gives,
            "features": "rows" not in gives,
            "motion": "matches" in takes and "step" in gives and FRAME not in gives and predicts,
            "manager": gives.get(FRAME) == "this",
            "appearance": "detections" in takes and sees_appearance and not gives,
        }
        # Every other role lies on a loop, which cannot wait for later frames.
        return rules.get(role.name, True) and (role is REFINER or not self.holds_back)

    def _qualities(self, output: str) -> dict[str, str]:
        return {
            name: value for said in self.gives[output] for name, value in said.qualities.items()
        }

    def suits(self, output: str, other: "Kind", port: str) -> bool:
        """Whether an output of this type fits an input of the other, by type and by quality."""
        given = self._qualities(output)
        wanted = [pair for need in other.needs[port] for pair in need.qualities.items()]
        fitting = feeds(self.outputs[output], other.inputs[port])
        # A column that neither declares may still be handed on, but not by a detector.
        is_first = not any(issubclass(p.kind, Table) for p in self.inputs.values())
        lacking = set(other.inputs[port].columns) - set(self.outputs[output].columns)
        fitting &= not (is_first and lacking)
        return fitting and all(given.get(name, value) == value for name, value in wanted)


def feeds(given: Port, wanted: Port) -> bool:
    takes_none = wanted.optional or wanted.list_name or fits(None, wanted.type)
    if NoneType in alternatives(given.type) and not takes_none:
        return False
    kinds = {np.ndarray if port.is_array else port.kind for port in (given, wanted)}
    if np.ndarray in kinds and kinds <= {np.ndarray, Image, Mask}:
        return True
    return fits(main_class(given.type), wanted.type)


@cache
def installed_kinds(*, whole_graphs: bool = True) -> list[Kind]:
    """All node types and graphs. Whole graphs, from footage to tracks, are slow to open."""
    kinds = list(kinds_of_classes(installed_nodes()))
    for name, path in installed_graphs().items():
        with suppress(InputError):
            if whole_graphs or "/" in name or not _is_whole(read_graph_file(path, [])):
                kinds.append(kind_of_graph(name, build_file(path, to_run=False)))
    return kinds


def _is_whole(file: GraphFile) -> bool:
    return "tracks" in file.outputs and not file.inputs.keys() & {"detections", "tracks"}


def types_for(role: Role) -> list[Kind]:
    """The installed node types and graphs that fit a role. Whole graphs are not among them."""
    return [kind for kind in installed_kinds(whole_graphs=False) if kind.fits(role)]


def kinds_of_classes(classes: Mapping[str, type[Node]]) -> Iterator[Kind]:
    for name, spec in specs_of(classes).items():
        values = dict.fromkeys(spec.inputs, False) | {n: p.default for n, p in spec.params.items()}
        needs = {n: [one for one in p.needs if holds(one, values)] for n, p in spec.inputs.items()}
        gives = {n: [one for one in p.gives if holds(one, values)] for n, p in spec.outputs.items()}
        ports = spec.inputs, spec.outputs, tuple(spec.params), needs, gives
        yield Kind(name, spec.summary, *ports, holds_back=spec.holds_back)


def kind_of_graph(name: str, graph: Graph) -> Kind:
    outputs = ports_at(graph, graph.outputs)
    gives = {port: _given_by(graph, graph.outputs[port]) for port in outputs}
    needs: dict[str, list[Needs]] = {port: [] for port in graph.inputs}
    for port, need in dict.fromkeys(_needed_of_inputs(graph)):
        needs[port].append(need)
    ports = graph.inputs, outputs, tuple(graph.params), needs, gives
    holds_back = any(node.spec.holds_back for node in graph.nodes.values())
    return Kind(name, graph.description, *ports, is_graph=True, holds_back=holds_back)


def _needed_of_inputs(graph: Graph) -> Iterator[tuple[str, Needs]]:
    """The nodes' needs that no node before them decides, each with the input that must meet it."""
    for node in graph.nodes.values():
        for port in node.inputs:
            for need in needs_of(graph, node, port):
                for quality in need.qualities.keys() - {FRAME}:
                    wires = upstream(graph, node, port, partial(given_at, graph, quality=quality))
                    yield from ((wire.link.port, need) for wire in wires if not wire.link.node)


def _given_by(graph: Graph, output: Link) -> list[Gives]:
    """For each quality, what the nearest node before an output says of it."""
    traced = graph.trace(output)
    if not traced or not traced.node:
        return []
    node = graph.nodes[traced.node]
    before = (w.link for port in handed_on(node, traced.port) for w in upstream(graph, node, port))
    found: dict[str, Gives] = {}
    for link in filter(None, map(graph.trace, (traced, *before))):
        for quality in (name for said in graph.port_at(link).gives for name in said.qualities):
            if said := given_at(graph, link, quality):
                found.setdefault(quality, said)
    return list(dict.fromkeys(found.values()))


def ports_at(graph: Graph, links: Mapping[str, Link | None]) -> dict[str, Port]:
    traced = {name: graph.trace(link) for name, link in links.items()}
    return {name: graph.port_at(link) for name, link in traced.items() if link}
