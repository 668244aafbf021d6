import re
from itertools import combinations, pairwise
from pathlib import Path

import pytest
import yaml

import visiongraph
from tests.support import ROOT, svg_texts
from visiongraph import GraphError
from visiongraph.diagram import View, render, render_stages, stages_of
from visiongraph.diagram.figure import figure_of
from visiongraph.diagram.grid import Grid
from visiongraph.diagram.overview import overview_of
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.changes import changes_of
from visiongraph.graph.stages import title_of


def variant(text, parent="motion"):
    Path("g.yaml").write_text(f"extends: {parent}\n{text}")
    return build_graph("g.yaml")


def test_stages_change_no_name_and_no_result(here, sequence):
    document = yaml.safe_load((ROOT / "graphs/motion.yaml").read_text())
    del document["stages"]
    plain, staged = visiongraph.load(document), visiongraph.load("motion")
    assert plain._graph.resolved()["nodes"] == staged._graph.resolved()["nodes"]
    assert [r["tracks"] for r in plain.run(sequence)] == [r["tracks"] for r in staged.run(sequence)]


def test_a_variant_inherits_moves_adds_and_dissolves_stages(here):
    graph = variant(
        "stages: {Tidy: [clean, whole], Track them: [smooth], Prepare: null}\n"
        "nodes: {smooth: {type: refine.smooth, inputs: {tracks: tracker}}}"
    )
    assert graph.stages == {
        "Find what moves": ["moving"],
        "Cut it into objects": ["blobs"],
        "Track them": ["tracker", "smooth"],
        "Tidy": ["clean", "whole"],
    }
    # The nodes in no stage go by their role, and all go in the order of the data.
    assert list(stages_of(graph))[:2] == ["Picture", "Find what moves"]
    assert list(stages_of(graph))[-1] == "Track them"


def test_a_dropped_node_leaves_its_stage(here):
    graph = variant("nodes: {tracker: null}\noutputs: {tracks: null, found: whole}")
    assert "Track them" not in graph.stages


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ("{A: [blob]}", "g.yaml:2:14: stage 'A' lists 'blob'.*Did you mean 'blobs'"),
        ("{A: [tracker/mange]}", "g.yaml:2:14: stage 'A' lists.*Did you mean 'tracker/manage'"),
        ("{A: [blobs/inner]}", "stage 'A' lists 'blobs/inner'"),
        ("{A: [blobs], B: [blobs]}", "already in the stage 'A'"),
        ("{A: {blobs: 1}}", "a title and a list of nodes"),
        ("{A: null}", "a title and a list of nodes"),
        ("[blobs]", "must be a mapping"),
    ],
)
def test_a_mistake_in_the_stages_is_named(here, stages, message):
    with pytest.raises(GraphError, match=message):
        variant(f"stages: {stages}")


def test_a_path_leaves_its_stage_with_a_swapped_part_or_a_dropped_node(here):
    listing = "stages: {Guess: [tracker/motion/predict]}"
    assert "Guess" in variant(listing, "mix").stages
    assert "Guess" not in build_graph("g.yaml", {"motion": "track.follow"}).stages
    listing = "stages: {Smooth: [refine/smooth]}\nnodes: {refine/smooth: null}"
    assert "Smooth" not in variant(listing, "track-people").stages


def test_a_node_belongs_to_the_innermost_listing_and_is_timed_once(here):
    graph = variant("stages: {Guess: [tracker/motion/predict]}")
    view = View(milliseconds={"tracker/motion/predict": 1.0, "tracker/manage": 3.0})
    times = {box.title: box.time for box in overview_of(graph, view).boxes if box.time}
    assert times == {"Guess": "1.00 ms, 25%", "Track them": "3.00 ms, 75%"}


def test_a_swap_changes_no_wire(here):
    changes = changes_of(variant("params: {refiner: refine.smooth}", "track-people"))
    assert (changes.changed, changes.wires) == ({"refine": ["was parts/refine"]}, set())


def test_a_rewired_input_does_not_mark_the_output_of_the_same_name(here):
    Path("same.py").write_text(
        "from visiongraph import Tracks\ndef same(tracks: Tracks) -> Tracks: return tracks\n"
        "__all__ = ['same']"
    )
    nodes = "same: {type: same, inputs: {tracks: manage}}, "
    nodes += "motion: {inputs: {tracks: previous(same)}}"
    graph = variant(f"imports: [./same.py]\nnodes: {{{nodes}}}", "bytetrack")
    arrows = figure_of(graph, View(changes=changes_of(graph))).arrows
    assert sorted(arrow.feedback for arrow in arrows if arrow.is_new) == [False, True]


def test_a_change_inside_a_part_opens_it(here):
    graph = variant("nodes: {refine/smooth: null}", "track-people")
    changes = changes_of(graph)
    texts = svg_texts(render(graph, "svg", View(changes=changes)))
    assert {"refine/smooth", "tracks ← refine/confirm"} <= set(texts)
    assert "manage" not in texts
    assert "changed inside" in svg_texts(render(graph, "svg", View(True, changes=changes)))
    [box] = [box for box in overview_of(graph, View(changes=changes)).boxes if box.mark]
    assert box.nodes == {"refine": "changed", "refine/smooth": "dropped"}


@pytest.mark.parametrize("name", installed_graphs())
def test_every_built_in_graph_is_in_stages_and_its_overview_fits_a_page(name):
    graph = build_graph(name)
    assert [node for node in graph.nodes if not title_of(node, graph.stages)] == []
    drawing = render_stages(graph, "svg")
    width, height = map(int, re.search(rb'width="(\d+)pt" height="(\d+)pt"', drawing).groups())
    assert (width <= 1400, height <= 900) == (True, True)
    words = " ".join(svg_texts(drawing))
    assert [title for title in stages_of(graph) if title not in words] == []

    overview = overview_of(graph, View())
    routes = Grid(overview).layout([80] * len(overview.boxes)).routes
    assert sorted((r.flow.source, r.target) for r in routes) == sorted(
        (flow.source, target) for flow in overview.flows for target in flow.targets
    )
    pieces = [(route.flow, sorted(piece)) for route in routes for piece in pairwise(route.points)]
    for (one, (a, b)), (other, (c, d)) in combinations(pieces, 2):
        in_line = any(a[axis] == b[axis] == c[axis] == d[axis] for axis in (0, 1))
        assert one == other or not in_line or max(a, c) >= min(b, d), "two flows share a line"


def test_the_overview_has_the_data_between_the_stages_and_the_loop():
    overview = overview_of(build_graph("sort"), View())
    titles = [box.title for box in overview.boxes]
    flows = {
        (titles[flow.source], titles[target], flow.type, flow.feedback)
        for flow in overview.flows
        for target in flow.targets
    }
    assert ("Data association", "Update the tracks", "Matches", False) in flows
    assert [flow for flow in flows if flow[3]] == [
        ("Create and delete tracks", "Estimation model", "Tracks", True)
    ]
    [inside] = [flow for flow in overview_of(build_graph("motion"), View()).flows if flow.feedback]
    assert inside.targets == (inside.source,)


def test_the_full_drawing_has_the_stages_and_a_legend_of_what_it_uses():
    drawing = render(build_graph("motion"), "svg", View(opened=["tracker"]))
    texts = {text.strip() for text in svg_texts(drawing)}
    assert {"Find what moves", "Segment", "From the frame before"} <= texts
    assert not {"Refine", "+ added"} & texts


def test_a_variants_changes_are_marked(here):
    graph = variant(
        "params: {min_area: 9}\n"
        "nodes:\n"
        "  clean: null\n"
        "  blobs: {inputs: {mask: moving}}\n"
        "  tracker: {params: {manage.keep_seconds: 7}}\n"
        "  smooth: {type: refine.smooth, inputs: {tracks: tracker}}\n"
        "outputs: {tracks: smooth}"
    )
    changes = changes_of(graph)
    assert (changes.added, set(changes.dropped)) == ({"smooth"}, {"clean"})
    assert changes.changed == {
        "blobs": ["min_area: 140 → 9", "mask ← moving"],
        "tracker/manage": ["keep_seconds: 2 → 7"],
    }
    assert changes.inside == {"tracker"}
    assert changes.wires == {("blobs", "mask"), ("smooth", "tracks"), ("", "tracks")}
    full = {text.strip() for text in svg_texts(render(graph, "svg", View(changes=changes)))}
    assert {"clean", "keep_seconds: 2 → 7", "+ added", "~ changed", "Dropped"} <= full
    overview = " ".join(svg_texts(render_stages(graph, "svg", View(changes=changes))))
    assert all(word in overview for word in ("+smooth", "~blobs", "\u2212clean"))


@pytest.mark.parametrize("draw", [render, render_stages])
def test_a_stages_title_stays_text(here, draw):
    title = '<b>&"x" \\N {a|b}'
    graph = variant(yaml.safe_dump({"stages": {title: ["blobs"]}}))
    assert any(title in text for text in svg_texts(draw(graph, "svg")))
    assert "<b>" not in draw(graph, "mmd").decode()
