"""Says at which stage a run lost everything, and what to try. It goes by types and wiring alone."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from ..errors import log, with_settings
from ..graph import Link
from ..graph.located import Item
from ..graph.model import CROPS, OF, PlacedNode
from ..graph.roles import DETECTOR, TRACKER
from ..messages import Detections, Mask, Tracks
from ..node.params import Share
from ..text import counted
from .census import Census, Count

Stage = Literal["no detections", "none confirmed", "all withheld", "unknown"]
_FEW_FRAMES = 20
_NUMBERS = int, float, Share
# A threshold is suggested this far below the best score.
_BELOW_THE_BEST = 0.7


@dataclass(frozen=True)
class NoTracks:
    stage: Stage
    node: str | None
    cause: str
    advice: list[str]

    def __str__(self) -> str:
        return " ".join([f"No tracks: {self.cause}", *self.advice])


def explain(census: Census) -> NoTracks | None:
    """Explain why the run had no tracks, or return None if it had some."""
    if census.found_tracks or census.output is None:
        return None
    if not census.frames:
        return NoTracks("no detections", None, "the input is empty.", [])
    return _Diagnosis(census).from_tracks(census.output)


def warn_if_no_tracks(census: Census) -> None:
    if finding := explain(census):
        log.warning("%s", finding)


class _Diagnosis:
    """Walks from the output towards the input, to the first stage that was given something."""

    def __init__(self, census: Census) -> None:
        self._graph, self._counts, self._frames = census.graph, census.counts, census.frames
        edges = self._graph.dependencies(with_previous=True)
        self._loops = {n: loop for loop in nx.strongly_connected_components(edges) for n in loop}
        self._order = list(nx.topological_sort(self._graph.dependencies(with_previous=False)))

    def from_tracks(self, link: Link) -> NoTracks:
        if not link.node:
            return self._finding("no detections", None, f"the input '{link.port}' holds none.")
        if (node := self._graph.nodes[link.node]).each and link.port not in node.each.columns:
            return self._from_crops(node)
        loop = [self._graph.nodes[name] for name in self._order if name in self._loops[link.node]]
        # Tracks that only guide a detector, such as those of faces, are not those that were lost.
        passing = [
            n for n in loop if any(issubclass(p.kind, Tracks) for p in n.spec.outputs.values())
        ]
        given = [source for node in passing for source in self._sources(node, Tracks)]
        if any(source not in self._counts for source in given):
            return self._from_cache(link)
        last = self._graph.nodes[link.node]
        if any(self._counts[source].confirmed for source in given):
            cause = f"the tracker had tracks, but {last} withheld them all."
            return self._finding("all withheld", last, cause, self._to_lower(last))
        if earlier := [s for s in given if s.node not in self._loops[link.node]]:
            return self.from_tracks(earlier[0])
        return self._from_tracker(loop, link)

    def _from_tracker(self, loop: list[PlacedNode], link: Link) -> NoTracks:
        # Whichever node hands out the ids takes detections, and keeps state.
        manager = max(
            reversed(loop),
            key=lambda n: (bool(self._sources(n, Detections)), not n.spec.cls.stateless),
        )
        sources = self._sources(manager, Detections)
        if any(source not in self._counts for source in sources):
            return self._from_cache(link)
        found = max((self._counts[s] for s in sources), key=lambda c: c.rows, default=Count())
        if sources and not found.rows:
            return self._from_detections(sources[0], set())
        began = any(
            count.rows and issubclass(self._graph.port_at(port).kind, Tracks)
            for port, count in self._counts.items()
            if port.node in self._loops[link.node]
        )
        outcome = "confirmed none of the tracks that it began" if began else "began no track"
        cause = f"{manager} {outcome}."
        if sources:
            amount = "was 1 detection" if found.rows == 1 else f"were {found.rows:,} detections"
            cause = f"there {amount}, the best scoring {found.best_score:.3g}, but {cause}"
        advice = self._to_lower(manager, None if began else found.best_score)
        return self._finding("none confirmed", manager, cause, advice)

    def _from_detections(self, link: Link, visited: set[str]) -> NoTracks:
        if not link.node:
            return self._finding("no detections", None, f"the input '{link.port}' holds no boxes.")
        node = self._graph.nodes[link.node]
        if node.each and link.port not in node.each.columns:
            return self._from_crops(node)
        sources = [s for s in self._sources(node, Detections) if s.node not in visited]
        masks = self._sources(node, Mask)
        if any(source not in self._counts for source in (*sources, *masks)):
            return self._from_cache(link)
        # An optional input only adds to, or narrows, what a detector searches.
        only_boxes = all(port.kind in (Detections, Tracks) for port in node.inputs.values())
        needed = self._sources(node, Detections, needed_only=not only_boxes)
        if found := [self._counts[s] for s in sources if self._counts[s].rows and needed]:
            cause = f"{node} dropped every detection that it was given."
            best = max(count.best_score for count in found)
            return self._finding("no detections", node, cause, self._to_lower(node, best))
        if earlier := [source for source in sources if source in needed]:
            return self._from_detections(earlier[0], visited | {link.node})
        cause = f"{node} detected nothing"
        if blank := [mask for mask in masks if not self._counts[mask].rows]:
            hint = f"To see it, add --tap {blank[0]}."
            return self._finding(
                "no detections", node, f"{cause}, since its mask '{blank[0]}' was empty.", [hint]
            )
        doubt = "If the footage shows what it looks for, lower"
        return self._finding("no detections", node, f"{cause}.", self._to_lower(node, None, doubt))

    def _from_crops(self, node: PlacedNode) -> NoTracks:
        """A node with `each` found nothing, perhaps because it had no objects to look at."""
        source = self._graph.sources(node).get(OF)
        link = source and Link(source.node, source.port)
        if link and link not in self._counts:
            return self._from_cache(Link(node.name, OF))
        if link and link.node not in self._loops[node.name]:
            if node.inputs[OF].kind is Tracks and not self._counts[link].confirmed:
                return self.from_tracks(link)
            if not self._counts[link].rows:
                return self._from_detections(link, {node.name})
        cause = f"{node} found nothing in its crops."
        return self._finding("no detections", node, cause, self._to_lower(node))

    def _from_cache(self, link: Link) -> NoTracks:
        cause = f"the result of '{link.node}' came from the cache, and is empty."
        advice = ["To learn which stage lost them, run once without the cache."]
        return self._finding("unknown", self._graph.nodes[link.node], cause, advice)

    def _sources(self, node: PlacedNode, kind: type, *, needed_only: bool = False) -> list[Link]:
        links = self._graph.sources(node)
        return [
            Link(links[name].node, links[name].port)
            for name, port in node.inputs.items()
            if name in links
            and not (needed_only and port.optional)
            and issubclass(self._graph.port_at(links[name]).kind, kind)
        ]

    def _to_lower(
        self, node: PlacedNode, best_score: float | None = None, lead: str = "Lower"
    ) -> list[str]:
        """Suggest lower thresholds. By convention, their names start with `min_` or `confirm_`."""
        if node.each:
            return [f"To see the crops that it gets, add --tap {node.name}.{CROPS}."]
        thresholds = {
            name: value
            for name, value in node.params.items()
            if name.startswith(("min_", "confirm_")) and type(value) in _NUMBERS
            if value > max(0, node.spec.params[name].bounds.get("ge", 0))
        }
        now = {n: repr(v) if isinstance(v, Share) else f"{v:g}" for n, v in thresholds.items()}
        if best_score is not None and 0 < best_score < thresholds.get("min_score", -math.inf):
            key, lower = self._graph.setting(node, "min_score"), _BELOW_THE_BEST * best_score
            return [f"Lower {key} (now {now['min_score']}): --set {key}={lower:.2g}."]
        listed = " or ".join(f"{self._graph.setting(node, n)} (now {v})" for n, v in now.items())
        advice = [f"{lead} {listed} with --set."] if thresholds else []
        if "." in node.type_name:
            advice.append(f"`visiongraph nodes {node.type_name}` explains its parameters.")
        return advice or [f"To see what it gives, add --tap {node.name}."]

    def _finding(
        self, stage: Stage, node: PlacedNode | None, cause: str, advice: list[str] | None = None
    ) -> NoTracks:
        more = [*filter(None, map(self._not_yet_tried, self._authors_advice(node)))][:1]
        if self._frames < _FEW_FRAMES and stage in ("none confirmed", "all withheld"):
            frames = counted(self._frames, "frame")
            more.insert(0, f"The run had only {frames}, which may be too few for a track.")
        return NoTracks(stage, node.name if node else None, cause, [*more, *(advice or [])])

    def _not_yet_tried(self, advice: str) -> str:
        """Drop the sentences that suggest a setting which the run had already."""
        given = {f"{name}={value}" for name, value in self._graph.params.items()}
        for block in self._graph.subgraphs.values():
            given |= {f"{block.name}.{name}={value}" for name, value in block.params.items()}
        sentences = re.split(r"(?<=\.) ", advice)
        return " ".join(
            s for s in sentences if not given & {*re.findall(r"--set ([\w./-]+=[\w-]+)", s)}
        )

    def _authors_advice(self, node: PlacedNode | None) -> Iterator[str]:
        """Yield the `if_no_tracks` text of the graph, and then of the subgraphs around the node."""
        parts = node.name.split("/")[:-1] if node else []
        around = (self._graph.subgraphs["/".join(parts[: n + 1])] for n in range(len(parts)))
        if not self._has_other_detector(self._graph.given, ""):
            yield self._graph.if_no_tracks
        for part in around:
            if not self._has_other_detector(part.declared, f"{part.name}/"):
                yield with_settings(part.if_no_tracks, self._graph.settings(part))

    def _has_other_detector(self, params: Mapping[str, Item], prefix: str) -> bool:
        """Tell whether the user replaced the detector, or the tracker with a whole graph."""
        runs = bool(self._graph.nodes_in(prefix + DETECTOR.name))
        chosen = params.get(DETECTOR.name if runs else TRACKER.name)
        return DETECTOR.name in params and chosen is not None and not chosen.is_default
