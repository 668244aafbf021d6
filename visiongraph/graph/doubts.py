"""Checks beyond the types: whether each input gets what its node declares that it needs."""

from collections.abc import Iterator

from ..errors import Place, log
from ..messages import Costs, Detections, Matches, Tracks
from ..node.qualities import Needs
from .columns import unfilled_columns
from .faults import BadInput
from .model import Graph, Link, PlacedNode
from .upstream import FRAME, given_at, handed_on, needs_of, upstream

_SAME_ROWS = Needs("the detections that were matched", strict=True)


def find_doubts(graph: Graph) -> list[BadInput]:
    """The unmet needs of the nodes that run, with the strict ones first."""
    running = graph.needed(graph.outputs.values())
    found = [
        doubt
        for node in graph.nodes.values()
        if node.name in running
        for doubt in (
            *unmet_needs(graph, node),
            *_other_rows(graph, node),
            *unfilled_columns(graph, node),
        )
    ]
    return sorted(found, key=lambda doubt: not doubt.is_strict)


def one_for_each_cause(doubts: list[BadInput]) -> list[BadInput]:
    """Keep one warning for each cause, since one grey picture may trouble many nodes."""
    firsts: dict[object, BadInput] = {}
    for doubt in doubts:
        qualities = tuple(doubt.need.qualities) if doubt.need else ()
        firsts.setdefault((doubt.giver, qualities) if doubt.giver else doubt, doubt)
    return list(firsts.values())


def warn_of_doubts(graph: Graph) -> None:
    if graph.doubts:
        log.warning("%s", "\n".join(filter(None, [*map(str, graph.doubts), graph.mend])))


def sources_of_quality(
    graph: Graph, node: PlacedNode, port: str, quality: str
) -> Iterator[tuple[Link, str, str]]:
    """Yield each link that decides a quality of an input, with its value and description."""
    ends: list[Link] = []

    of_tracks = issubclass(node.inputs[port].kind, Tracks)

    def is_end(link: Link) -> bool:
        traced = graph.trace(link)
        if quality == FRAME and of_tracks and traced and graph.port_at(traced).kind is Detections:
            return True  # Which tracks guided the detector says nothing about these.
        said = given_at(graph, link, quality)
        if said or (quality == FRAME and (link.delay or not link.node)):
            ends.append(link)
            return True
        return False

    list(upstream(graph, node, port, is_end))
    for link in dict.fromkeys(ends):
        if quality == FRAME and link.delay:
            # Tracks may have passed a manager since, if that one does not say what it is.
            behind = (graph.trace(wire.link) for wire in upstream(graph, node, port))
            is_known = any(source and given_at(graph, source, FRAME) for source in behind)
            if is_known or not of_tracks:
                yield link, "previous", "the previous frame's"
        elif said := given_at(graph, link, quality):
            yield link, said.qualities[quality], said.words or "others"
        elif not issubclass(graph.port_at(link).kind, Tracks):
            yield link, "this", "this frame's"


def unmet_needs(graph: Graph, node: PlacedNode) -> Iterator[BadInput]:
    for port in node.inputs:
        for need in needs_of(graph, node, port):
            wish = f"{node} needs {need.words}, but its input '{port}'"
            if not need.qualities and port not in graph.sources(node):
                message = f"{wish} is not connected."
                yield BadInput(_place(node, port), message, node.name, port, need=need)
            for quality, wanted in need.qualities.items():
                for giver, value, words in sources_of_quality(graph, node, port, quality):
                    if value != wanted:
                        message = f"{wish} gets {words}, from {_named(graph, giver)}."
                        place = _place(node, port)
                        yield BadInput(place, message, node.name, port, need=need, giver=giver)


def _other_rows(graph: Graph, node: PlacedNode) -> Iterator[BadInput]:
    """Matches and costs go by rows, so all that read them must have the same detections."""
    read = _detections_of(graph, node)
    for matcher, theirs in _matchers(graph, node) if read else ():
        assert read is not None
        ours, others = _rows(graph, read), _rows(graph, theirs)
        if None in (ours, others) or ours == others:
            continue
        # The filter between the two was put there to be used, so the other end must change.
        is_filtered = any(
            graph.trace(wire.link) == theirs for wire in upstream(graph, node, "detections")
        )
        stale, fresh = (
            (matcher, read) if is_filtered and not _gives_rows(matcher) else (node, theirs)
        )
        message = (
            f"{node} reads the detections of '{read}', but {matcher} matched those of '{theirs}'. "
            "Both must have the same ones."
        )
        place = _place(stale, "detections")
        yield BadInput(place, message, stale.name, "detections", (fresh,), need=_SAME_ROWS)


def _detections_of(graph: Graph, node: PlacedNode) -> Link | None:
    link = graph.sources(node).get("detections")
    return link if link and graph.port_at(link).kind is Detections else None


def _gives_rows(node: PlacedNode) -> str | None:
    return next((n for n, port in node.spec.outputs.items() if port.kind is Detections), None)


def _matchers(graph: Graph, start: PlacedNode) -> Iterator[tuple[PlacedNode, Link]]:
    """The nearest nodes whose costs, matches or managed tracks this one reads, with their rows."""
    pending, visited = [start], {start.name}
    while pending:
        node = pending.pop()
        for port, link in graph.sources(node).items():
            needs = needs_of(graph, node, port)
            is_managed = any(need.qualities.get(FRAME) == "this" for need in needs)
            goes_by_rows = node.inputs[port].kind in (Costs, Matches) or is_managed
            if not goes_by_rows or link.delay or not link.node or link.node in visited:
                continue
            visited.add(link.node)
            source = graph.nodes[link.node]
            if output := _gives_rows(source):
                yield source, Link(source.name, output)
            elif theirs := _detections_of(graph, source):
                yield source, theirs
            else:
                pending.append(source)


def _rows(graph: Graph, link: Link) -> Link | None:
    """The output that last chose the rows. None if that cannot be known."""
    for _ in graph.nodes:
        if not link.node or link.delay or given_at(graph, link, "rows"):
            return link
        node = graph.nodes[link.node]
        sources = graph.sources(node)
        tables = [
            sources[port]
            for port in handed_on(node, link.port)
            if port in sources and graph.port_at(sources[port]).kind is Detections
        ]
        if len(tables) != 1:
            return None if tables else link
        link = tables[0]
    return link


def _place(node: PlacedNode, port: str) -> Place:
    return node.links[port].place if port in node.links else node.place


def _named(graph: Graph, link: Link) -> str:
    return (
        str(graph.nodes[link.node]) if link.node in graph.nodes and not link.delay else f"'{link}'"
    )
