"""A bypassed graph gives what the same graph, written without that node, gives."""

from pathlib import Path

import numpy as np
import pytest

from visiongraph import Detections, InputError, Pipeline
from visiongraph.graph import build_graph
from visiongraph.graph.bypass import bypassable, without

NODES = """
from typing import Annotated
from visiongraph import Columns, Detections, Frame, Image, Tracks, as_node

@as_node
def best(found: Detections) -> Detections:
    return found[:1]

@as_node
def either(left: Detections, right: Detections) -> Detections:
    return left

@as_node
def even(frame: Frame) -> bool:
    return frame.index % 2 == 0

@as_node
def fifth(frame: Frame) -> bool:
    return frame.index % 5 == 0

@as_node
def weigh(detections: Detections) -> Annotated[Detections, Columns("weight")]:
    return detections.with_columns(weight=detections.scores)

@as_node
def heavy(detections: Annotated[Detections, Columns("weight")]) -> Detections:
    return detections

@as_node
def darker(image: Image) -> Image:
    return Image(image.pixels // 2)

@as_node
def shade(image: Image) -> float:
    return float(image.pixels.mean())
"""


@pytest.fixture(autouse=True)
def nodes(here):
    Path("mine.py").write_text(NODES)


def graph_of(nodes, source="a", tail="", inputs="detections: Detections"):
    tracker = f"t: {{type: sort, inputs: {{detections: '{source}'}}}}"
    tracker += ", t/manage: {params: {confirm_hits: 1}}"
    Path("g.yaml").write_text(
        f"imports: [./mine.py]\ninputs: {{{inputs}}}\n"
        f"nodes: {{{nodes}, {tracker}}}\noutputs: {{tracks: t}}\n{tail}"
    )
    return build_graph("g.yaml")


def tracks_of(graph):
    boxes = np.array([[0, 0, 20, 50], [100, 0, 120, 50]], float)
    frames = [Detections(boxes + n, [0.9, 0.5]) for n in range(16)]
    return [r["tracks"].boxes.tolist() for r in Pipeline(graph).run(frames, workers=1)]


@pytest.mark.parametrize(
    ("read", "more", "tail"),
    [
        ("detections", "", ""),
        ("previous(detections)", "", ""),
        ("detections", ", when: even", ""),
        ("previous(detections)", ", when: even", "cuts: cut"),
        ("previous(detections)", "", "cuts: cut"),
    ],
)
def test_delays_whens_and_cuts_stay(read, more, tail):
    def written(kind, ports):
        inputs = ", ".join(f"{port}: '{read}'" for port in ports)
        node = f"a: {{type: {kind}, inputs: {{{inputs}}}{more}}}"
        return graph_of(f"even: {{type: even}}, cut: {{type: fifth}}, {node}", tail=tail)

    whole, unchanging = written("best", ["found"]), written("either", ["left", "right"])
    before = tracks_of(whole)
    assert tracks_of(without(whole, ["a"])) == tracks_of(unchanging) != before
    assert tracks_of(whole) == before


def test_a_node_that_only_feeds_a_when_is_left_out():
    node = "a: {type: best, inputs: {found: detections}"
    paced = graph_of(f"even: {{type: even}}, {node}, when: even}}")
    assert tracks_of(without(paced, ["even"])) == tracks_of(graph_of(node + "}"))


def test_costs_and_matches_are_handed_on_inside_a_part():
    graph = without(build_graph("bytetrack"), ["high", "matcher/match"]).resolved()["nodes"]
    assert graph["matcher/first"]["inputs"]["costs"] == "matcher/overlap"
    assert graph["manage"]["inputs"]["matches"] == "matcher/first"


def test_a_part_hands_on_to_those_who_read_a_node_inside_it():
    Path("p.yaml").write_text(
        "imports: [./mine.py]\ninputs: {found: Detections}\n"
        "nodes: {b: {type: best, inputs: {found: found}}}\noutputs: {out: b}"
    )
    graph = graph_of("a: {type: ./p.yaml, inputs: {found: detections}}", "a/b")
    plain = graph_of("even: {type: even}", "detections")
    assert tracks_of(without(graph, ["a"])) == tracks_of(plain) != tracks_of(graph)


def test_each_hands_on_its_objects_and_its_body_can_be_bypassed(sequence):
    Path("p.yaml").write_text(
        "imports: [./mine.py]\ninputs: {image: Image}\noutputs: {out: shade}\nnodes:\n"
        "  dim: {type: darker, inputs: {image: image}}\n"
        "  shade: {type: shade, inputs: {image: dim}}"
    )
    Path("g.yaml").write_text(
        "inputs: {image: Image}\noutputs: {tracks: tone}\nnodes:\n"
        "  t: {type: motion, inputs: {image: image}}\n"
        "  tone: {type: ./p.yaml, inputs: {image: image}, each: {of: t}}"
    )
    graph = build_graph("g.yaml")
    whole, bright, bare = (
        max((r["tracks"] for r in Pipeline(g).run(sequence, frames=slice(30))), key=len)
        for g in (graph, without(graph, ["dim"]), without(graph, ["tone"]))
    )
    assert bright["tone"] == pytest.approx(2 * whole["tone"], abs=1.1)
    assert "tone" not in bare
    assert bare.boxes.tolist() == whole.boxes.tolist() != []


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["a"], "could hand on 'left' or 'right'"),
        (["w"], "node 'h' needs the column 'weight', which 'w' writes"),
        (["t"], "gives Tracks but takes none, and the output 'tracks' needs it"),
        (["idle"], "nothing uses 'idle'"),
        (["h", "predcit"], "there is no node 'predcit'"),
    ],
)
def test_a_refusal_has_the_reason_and_the_nodes_that_can(names, message):
    graph = graph_of(
        "idle: {type: even}, w: {type: weigh, inputs: {detections: detections}}, "
        "h: {type: heavy, inputs: {detections: w}}, a: {type: either, inputs: {left: h, right: w}}"
    )
    with pytest.raises(InputError, match=f"{message}.*\nThese can be bypassed: h, t/"):
        without(graph, names)
    assert "w" not in without(graph, ["w", "h"]).nodes


def test_a_merge_of_several_is_refused_but_one_of_them_can_go():
    graph = build_graph("track-people")
    assert {"pace", "refine", "detector/in_squares"} <= (possible := set(bypassable(graph)))
    assert "detector/merged" not in possible
    with pytest.raises(InputError, match="node 'detector/merged' needs it"):
        without(graph, ["in_view", "in_squares"])


def test_a_part_needs_its_required_input_though_its_nodes_could_do_without():
    with pytest.raises(InputError, match="input 'detections' of node 'tracker' needs it"):
        without(build_graph("track-people", {"tracker": "bytetrack"}), ["detector"])


def test_the_only_manager_cannot_go():
    with pytest.raises(InputError, match="no node would start tracks, as 'manage' does"):
        without(build_graph("bytetrack"), ["manage"])


def test_all_that_is_offered_runs():
    graph = build_graph("bytetrack")
    for name in bypassable(graph):
        assert len(tracks_of(without(graph, [name]))) == 16
