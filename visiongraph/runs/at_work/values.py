"""Runs a graph as far as one frame, and keeps what each of its stages gave there."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from ...diagram import stages_of
from ...errors import InputError
from ...graph import Graph, Link
from ...graph.controls import WHEN, controls_of
from ...graph.descent import rows_behind, tracks_behind
from ...graph.model import CROPS
from ...graph.stages import title_of
from ...inputs.feed import Feed
from ...media.live.stream_in import is_address
from ...messages import (
    CameraMotion,
    Costs,
    Detections,
    Frame,
    Image,
    Matches,
    Tracks,
)
from ...messages.crops import Crops
from ...pipeline.pull import Run, Watch
from ...pipeline.result import Result, append_results, links_read
from ...runtime.plan import plan_for
from ...runtime.threads import worker_count

_PLAIN_KINDS = bool, int, float, str, CameraMotion


@dataclass
class StageOutput:
    """A stage's output on the last frame on which it ran."""

    frame: Frame
    columns: set[str]
    """The columns that the stage's nodes write."""
    is_result: bool
    value: Any
    image: Image | None = None
    tracks: Tracks | None = None
    detections: Detections | None = None
    """With `tracks`, the tables that a value of matches or costs indexes."""
    ids: list[int] | None = None
    """For crops of tracks, their ids in the results."""


@dataclass
class StageValues:
    result: Result
    outputs: dict[str, StageOutput]


def stage_values(graph: Graph, source: str, inputs: Mapping[str, str], index: int) -> StageValues:
    if is_address(source):
        raise InputError("--run needs a file, since it draws one frame by its number.")
    graph = graph.without_writers()
    wanted = {title: _wanted(graph, link) for title, link in _shown_links(graph)}
    stages, columns = stages_of(graph), defaultdict[str, set[str]](set)
    for name, node in graph.nodes.items():
        columns[title_of(name, stages)].update(*(p.columns for p in node.spec.outputs.values()))
    results = [link for link in map(graph.trace, graph.outputs.values()) if link]
    links = [*results, *(link for roles in wanted.values() for link in roles.values())]
    tapped = {str(link): link for link in links}
    plan = plan_for(graph, links_read(graph, tapped.values()), 0, None, {})
    append_results(plan, tapped)
    feed = Feed(graph.inputs, source, inputs, to_edit=bool(graph.edited_input))
    latest: dict[str, Result] = {}
    with closing(Run(plan, feed, worker_count(None), Watch())) as run:
        if feed.length is not None and index >= feed.length:
            raise _no_such_frame(source, index, feed.length)
        count = 0
        for count, result in enumerate(run, 1):
            for title, roles in wanted.items():
                if _has_run({role: result.taps[str(link)] for role, link in roles.items()}):
                    latest[title] = result
            if count > index:
                break
        else:
            raise _no_such_frame(source, index, count)
    outputs = {}
    for title in (title for title in wanted if title in latest):
        roles, last = wanted[title], latest[title]
        shown = {r: last.taps[str(link)] for r, link in roles.items() if not r.startswith(WHEN)}
        if isinstance(shown["value"], Crops) and tracks_behind(graph, roles["value"]):
            shown["ids"] = [crop.key for crop in shown["value"].crops]
        outputs[title] = StageOutput(last.frame, columns[title], roles["value"] in results, **shown)
    return StageValues(result, outputs)


def _no_such_frame(source: str, index: int, length: int) -> InputError:
    return InputError(f"--frame {index}: {source} has {length} frames, and they count from 0.")


def _shown_links(graph: Graph) -> Iterator[tuple[str, Link]]:
    """Yield each stage's title with the output to draw: that of its last node that has one."""
    running = graph.needed(graph.outputs.values())
    read = [link for name in running for link in graph.sources(graph.nodes[name]).values()]
    used = {
        (link.node, link.port)
        for link in (*read, *map(graph.trace, graph.outputs.values()))
        if link
    }
    for title, names in stages_of(graph).items():
        written = (
            Link(name, port) for name in reversed(names) for port in graph.output_names(name)
        )
        links = [link for link in map(graph.trace, written) if link and link.node in running]
        links = [link for link in links if graph.port_at(link).kind is not Crops]
        links.sort(
            key=lambda k: (graph.port_at(k).kind in _PLAIN_KINDS, (k.node, k.port) not in used)
        )
        for link in links[:1]:
            # Crops would show what the output `video` hides.
            has_sheet = graph.nodes[link.node].each and not graph.edited_input
            yield title, Link(link.node, CROPS) if has_sheet else link


def _wanted(graph: Graph, link: Link) -> dict[str, Link]:
    """Return the link and the other links needed to draw its value, by role."""
    pictures = (Link("", name) for name, port in graph.inputs.items() if port.kind is Image)
    wanted = {"value": link, "image": next(pictures, None)}
    # What the output `video` hides must not show in a figure.
    if edited := graph.edited_input:
        wanted |= {"image": edited} | (
            {"value": edited} if graph.port_at(link).kind is Image else {}
        )
    if graph.port_at(link).kind in (Matches, Costs):
        wanted["tracks"] = rows_behind(graph, link, Tracks)
        wanted["detections"] = rows_behind(graph, link, Detections)
    # A skipped step hands its tracks on, and those are up to date.
    if graph.port_at(link).kind not in (Tracks, Crops):
        whens = controls_of(graph, graph.nodes[link.node], WHEN)
        wanted |= {f"{WHEN}{number}": when for number, when in enumerate(whens)}
    return {role: source for role, source in wanted.items() if source}


def _has_run(values: dict[str, Any]) -> bool:
    tables = (value for value in values.values() if isinstance(value, Detections))
    whens = (value for role, value in values.items() if role.startswith(WHEN))
    return all(table.looked for table in tables) and all(whens)
