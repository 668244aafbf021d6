"""A graph after loading: the nodes of all its subgraphs in one flat mapping."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx as nx

from ..errors import InputError, Place, Problem, suggest
from ..messages import Image, Tracks
from ..models import ModelName
from ..node.params import plain
from ..node.ports import Port
from ..node.spec import NodeSpec
from .located import Item
from .moved import new_path
from .roles import Role

VIDEO_OUTPUT = "video"
OF, CROPS = "of", "crops"
"""The further ports of a node with `each`: the input for its objects, and the crops that it saw."""


@dataclass(frozen=True)
class Link:
    """Where a value comes from: an output port, `delay` frames ago.

    `node` is a node's or subgraph's full name (`outer/inner`). The inputs of the top graph are
    the ports of `""`, and those of subgraph `outer`, seen from inside, are the ports of `outer/`.
    """

    node: str
    port: str
    delay: int = 0
    place: Place = field(default=Place(""), compare=False)

    def __str__(self) -> str:
        local = self.node.rstrip("/")
        name = local if self.port == "out" and local else f"{local}.{self.port}".lstrip(".")
        return "previous(" * self.delay + name + ")" * self.delay


@dataclass
class Block:
    """What nodes and subgraphs share: ports, and the links written to their inputs."""

    name: str
    type_name: str
    place: Place
    inputs: dict[str, Port]
    links: dict[str, Link] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    given: dict[str, Item] = field(default_factory=dict)
    """The parameters that were written, with their places."""
    slot: Role | None = None
    """The block's role in its graph."""
    chosen_at: Place = field(default=Place(""))
    """Where its type was written."""
    lost_at: list[Place] = field(default_factory=list)
    """Where its wires were cut, or the nodes that it was to read were dropped."""
    has_each: bool = False

    def __str__(self) -> str:
        return f"node '{self.name}' ({self.type_name})"


@dataclass(frozen=True)
class Each:
    """What a node with `each` runs on every crop, and how."""

    body: "Graph"
    ports: dict[str, Port]
    """The outputs of the body."""
    columns: dict[str, str]
    """The column for each of these that gives plain values, the main one first."""
    seconds: float | None
    keep: str

    def __str__(self) -> str:
        every = "" if self.seconds is None else f"every {self.seconds:g} s"
        return ", ".join(filter(None, [every, self.keep * (self.keep != "latest")]))


@dataclass(kw_only=True)
class PlacedNode(Block):
    spec: NodeSpec
    each: Each | None = None

    @property
    def at_work(self) -> list["PlacedNode"]:
        """The nodes whose code runs: this one, or with `each` those of its body."""
        return self.each.body.at_work() if self.each else [self]

    @property
    def role(self) -> str:
        """The part of the type name before the dot; "" for a user's own class."""
        return self.type_name.rpartition(".")[0]


@dataclass(kw_only=True)
class Subgraph(Block):
    outputs: dict[str, Link | None] = field(default_factory=dict)
    """None marks an output whose reference was wrong, in a graph that will be refused."""
    if_no_tracks: str = ""
    description: str = ""
    declared: dict[str, Item] = field(default_factory=dict)
    """All of the subgraph's parameters, with the places that their values come from."""


@dataclass
class Graph:
    name: str
    description: str = ""
    if_no_tracks: str = ""
    """The author's advice for a run that ends without tracks."""
    inputs: dict[str, Port] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    given: dict[str, Item] = field(default_factory=dict)
    """The graph's parameters, with the places where they were written."""
    used: set[Place] = field(default_factory=set)
    """Where the values that nodes take were written."""
    nodes: dict[str, PlacedNode] = field(default_factory=dict)
    subgraphs: dict[str, Subgraph] = field(default_factory=dict)
    outputs: dict[str, Link] = field(default_factory=dict)
    stages: dict[str, list[str]] = field(default_factory=dict)
    """For each title, some of the top graph's nodes and subgraphs."""
    parent: Path | None = None
    """The file that the graph extends."""
    classes: Mapping[str, type] = field(default_factory=dict)
    """The node types that were passed in from Python."""
    files: list[Path] = field(default_factory=list)
    """The graph files and the imports that it was built from."""
    replayed: dict[Link, str] = field(default_factory=dict)
    """The nodes' ports that an input has taken the place of."""
    migration_notes: list[Problem] = field(default_factory=list)
    """Where an older file had to be guessed at, or has lost something."""
    idle_settings: list[Problem] = field(default_factory=list)
    """What the user has set, and no node takes."""
    doubts: list[Problem] = field(default_factory=list)
    """The warnings, such as needs of nodes that the graph does not meet."""
    cannot_work: bool = False
    """Whether one of the `doubts` is grave enough to refuse a run."""
    mend: str = ""
    """The proposed change that removes the `doubts`."""

    @property
    def blocks(self) -> dict[str, Block]:
        return {**self.nodes, **self.subgraphs}

    def at_work(self, names: Iterable[str] | None = None) -> list[PlacedNode]:
        """These nodes, or all, with the bodies of those that have `each` in their place."""
        names = self.nodes if names is None else names
        return [node for name in names for node in self.nodes[name].at_work]

    @property
    def unread(self) -> set[str]:
        """The graph's parameters whose values no node takes."""
        return {name for name, item in self.given.items() if item.place not in self.used}

    @property
    def top_blocks(self) -> dict[str, Block]:
        """The nodes and subgraphs that the top graph's file names or inherits."""
        return {name: block for name, block in self.blocks.items() if "/" not in name}

    @property
    def edited_input(self) -> Link | None:
        """The output `video`, if it gives pictures. They are shown in place of the input's."""
        link = self.trace(self.outputs.get(VIDEO_OUTPUT))
        return link if link and self.port_at(link).kind is Image else None

    @property
    def track_outputs(self) -> list[Link]:
        """The traced links of the outputs that give tracks, with the output `tracks` first."""
        names = sorted(self.outputs, key=lambda name: name != "tracks")
        links = filter(None, (self.trace(self.outputs[name]) for name in names))
        return [link for link in links if issubclass(self.port_at(link).kind, Tracks)]

    def nodes_in(self, *blocks: str) -> list[PlacedNode]:
        """The nodes with these names, and all nodes inside the subgraphs with these names."""
        inside = tuple(f"{block}/" for block in blocks)
        return [node for name, node in self.nodes.items() if f"{name}/".startswith(inside)]

    def without_writers(self) -> "Graph":
        """A copy without the nodes that have no output, and so only write files."""
        return replace(self, nodes={n: v for n, v in self.nodes.items() if v.spec.outputs})

    def block(self, name: str) -> Block:
        return self.nodes.get(name) or self.subgraphs[name]

    def with_outer(self, name: str) -> Iterator[Block]:
        """This block, and then the subgraphs that it lies in."""
        while name:
            yield self.block(name)
            name = name.rpartition("/")[0]

    def setting(self, block: Block, parameter: str) -> str:
        """The name for `--set`: the outermost graph parameter that the value comes from."""
        item = (block.declared if isinstance(block, Subgraph) else block.given).get(parameter)
        steps = block.name.split("/")
        for outer in ("/".join(steps[:depth]) for depth in range(len(steps) if item else 0)):
            part = self.subgraphs.get(outer)
            for name, other in (part.declared | part.given if part else self.given).items():
                if item and other.place == item.place:
                    return f"{outer}.{name}".lstrip(".")
        return f"{block.name}.{parameter}"

    def takes(self, block: str, name: str) -> bool:
        """Whether a node would take this parameter of a block, or of the graph if that is ""."""
        inner = [b for b in self.blocks.values() if not block or b.name.startswith(f"{block}/")]
        declared = [b.declared for b in (*inner, self.blocks.get(block)) if isinstance(b, Subgraph)]
        scopes = declared if block else [self.given, *declared]
        is_read = any(name in scope and scope[name].place in self.used for scope in scopes)
        nodes = (b for b in inner if isinstance(b, PlacedNode) and (b.slot or name == "device"))
        return is_read or block in self.nodes or any(name in node.params for node in nodes)

    def settings(self, block: Block) -> dict[str, str]:
        return {parameter: self.setting(block, parameter) for parameter in block.params}

    def with_replays(self, names: Iterable[str]) -> "Graph":
        """A copy with a further input in place of each `NODE` or `NODE.PORT` in `names`."""
        links = {
            self.tap(n): n
            for n in names
            if n not in self.inputs and self.named(n.partition(".")[0])
        }
        ports = {n: Port(n, self.port_at(link).type, optional=True) for link, n in links.items()}
        replayed = {replace(link, delay=0): name for link, name in links.items() if link.node}
        return replace(self, inputs=self.inputs | ports, replayed=self.replayed | replayed)

    def trace(self, link: Link | None) -> Link | None:
        """Follow a link through subgraph borders to a real node or a top input.

        None means that it ends at an unconnected input, or runs in a circle.
        """
        visited = set()
        while link is not None and link.node and link.node not in self.nodes:
            if (link.node, link.port) in visited:
                return None
            visited.add((link.node, link.port))
            inner = self.across_border(link)
            link = inner and replace(inner, delay=inner.delay + link.delay, place=link.place)
        if link and self.replayed and (name := self.replayed.get(Link(link.node, link.port))):
            return replace(link, node="", port=name)
        return link

    def across_border(self, link: Link) -> Link | None:
        """The link on the other side of the subgraph port at which this one ends."""
        subgraph = self.subgraphs[link.node.rstrip("/")]
        return (subgraph.links if link.node.endswith("/") else subgraph.outputs).get(link.port)

    def sources(self, node: PlacedNode) -> dict[str, Link]:
        """The traced link of each connected input."""
        traced = {port: self.trace(link) for port, link in node.links.items()}
        return {port: link for port, link in traced.items() if link is not None}

    def port_at(self, traced: Link) -> Port:
        """The port that a traced link starts from."""
        ports = self.nodes[traced.node].spec.outputs if traced.node else self.inputs
        return ports[traced.port]

    def dependencies(self, *, with_previous: bool) -> "nx.DiGraph[str]":
        """An edge from each node to each that reads it."""
        edges: nx.DiGraph[str] = nx.DiGraph()
        edges.add_nodes_from(self.nodes)
        edges.add_edges_from(
            (link.node, name)
            for name, node in self.nodes.items()
            for link in self.sources(node).values()
            if link.node and (with_previous or not link.delay)
        )
        return edges

    def needed(self, wanted: Iterable[Link], cut: Iterable[str] = ()) -> set[str]:
        """The nodes that must run for these links, where those in `cut` need no inputs.

        A node with no outputs always runs.
        """
        ends = {traced.node for link in wanted if (traced := self.trace(link)) and traced.node}
        ends |= {name for name, node in self.nodes.items() if not node.spec.outputs}
        readers = self.dependencies(with_previous=True)
        readers.remove_edges_from(list(readers.in_edges(list(cut))))
        return {name for layer in nx.bfs_layers(readers.reverse(), list(ends)) for name in layer}

    def named_models(self, taps: Iterable[str] = ()) -> list[ModelName]:
        """The models that a run needs and that go by a name, and so may need a download."""
        running = self.needed([*self.outputs.values(), *map(self.tap, taps)])
        values = (value for node in self.at_work(running) for value in node.params.values())
        return sorted({value for value in values if isinstance(value, ModelName)})

    def output_names(self, block: str) -> list[str]:
        if block in self.nodes:
            return list(self.nodes[block].spec.outputs)
        return list(self.subgraphs[block].outputs)

    def output_link(self, block: str, port: str | None) -> Link:
        """The link to `block.port`. Without a port: the only one, `out`, or a subgraph's first."""
        ports = self.output_names(block)
        if not ports:
            raise InputError(f"node '{block}' has no output.")
        is_plain = block in self.nodes and not self.nodes[block].has_each
        if port is None and len(ports) > 1 and "out" not in ports and is_plain:
            choices = ", ".join(f"{block}.{name}" for name in ports)
            raise InputError(f"node '{block}' has several outputs. Choose one: {choices}.")
        if port is not None and port not in ports:
            raise InputError(f"node '{block}' has no output '{port}'. {suggest(port, ports)}")
        return Link(block, port or ("out" if "out" in ports else ports[0]))

    def named(self, name: str) -> list[str]:
        """The outermost blocks whose paths end in this name, which may skip steps of the path."""
        pattern = "".join(f"(/[^/]+)*/{re.escape(step)}" for step in name.split("/"))
        found = [block for block in self.blocks if re.fullmatch(pattern, f"/{block}")]
        depth = min((block.count("/") for block in found), default=0)
        found = [block for block in found if block.count("/") == depth]
        # A recording goes by the name that its node had when it was tapped.
        moved = len(found) != 1 and new_path(self.files, name, self.blocks)
        return [moved] if moved and moved in self.blocks else found

    def tap(self, reference: str) -> Link:
        """The traced link for `NODE` or `NODE.PORT`."""
        block, _, port = reference.partition(".")
        if reference in self.inputs:
            return Link("", reference)
        named = self.named(block)
        if len(named) != 1:
            hint = suggest(block, [*self.nodes, *self.subgraphs])
            fault = f"there is no node '{block}'. {hint}"
            fault = f"it may be {' or '.join(named)}. Give the whole name." if named else fault
            raise InputError(f"cannot tap '{reference}': {fault}")
        link = self.trace(self.output_link(named[0], port or None))
        if link is None:
            raise InputError(f"cannot tap '{reference}': nothing is connected to it.")
        return link

    def referenced(self, reference: str) -> Link:
        """Like `tap`, but the reference may be wrapped in `previous()`."""
        link = self.tap(re.sub(r"^(previous\()+", "", reference).rstrip(")"))
        return replace(link, delay=link.delay + reference.count("previous("))

    def resolved(self) -> dict[str, Any]:
        """The flat graph as plain data, with every parameter's value."""
        return {
            "name": self.name,
            "inputs": {name: port.declaration for name, port in self.inputs.items()},
            "params": plain(self.params),
            "nodes": {
                name: {
                    "type": node.type_name,
                    "inputs": {port: str(link) for port, link in self.sources(node).items()},
                    "params": {key: plain(value) for key, value in node.params.items()},
                }
                | ({"each": _resolved_each(node.each)} if node.each else {})
                for name, node in self.nodes.items()
            },
            "outputs": {name: str(self.trace(link)) for name, link in self.outputs.items()},
        }


def _resolved_each(each: Each) -> dict[str, Any]:
    return {
        "seconds": plain(each.seconds),
        "keep": each.keep,
        "runs": each.body.resolved()["nodes"],
    }
