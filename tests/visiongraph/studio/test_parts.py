"""Roles, and the nodes inside parts."""

from pathlib import Path

import pytest

from visiongraph.batch.graph_source import GraphSource
from visiongraph.graph import build_graph
from visiongraph.graph.kinds import types_for
from visiongraph.graph.roles import ROLES
from visiongraph.studio.description import described
from visiongraph.studio.document import Document
from visiongraph.studio.edits import value_at
from visiongraph.studio.kinds import replacements
from visiongraph.studio.rewiring import Rewiring


def opened(name):
    document = Document(name)
    return document, Rewiring(document, document.text)


def variant(text):
    Path("g.yaml").write_text(text)
    return opened("g.yaml")


def nodes(graph):
    return graph.resolved()["nodes"]


@pytest.mark.parametrize(
    ("node", "role"),
    [
        ("detector", "detector"),
        ("tracker", "tracker"),
        ("refine", "refiner"),
        ("tracker/matcher", "matcher"),
        ("tracker/manage", "manager"),
    ],
)
def test_what_fits_a_nodes_role_is_offered_first(node, role):
    graph = build_graph("track-people")
    fitting = {kind.name for kind in types_for(ROLES[role])} - {graph.block(node).type_name}
    assert {kind.name for kind in replacements(graph, node)[: len(fitting)]} == fitting


@pytest.mark.parametrize("is_copy", [True, False])
@pytest.mark.parametrize(
    ("graph", "node", "setting", "kind"),
    [
        ("track-people", "detector", "detector", "parts/motion-detector"),
        ("track-objects", "tracker", "tracker", "bytetrack"),
        ("mix", "tracker", "tracker", "motion"),
        ("track-people", "refine", "refiner", "parts/face-refine"),
        ("people-live", "detector", "detector", "detect.yolo"),
        ("mix", "tracker/matcher", "tracker.matcher", "parts/nearest-matcher"),
    ],
)
def test_a_swap_sets_the_roles_parameter_and_gives_what_set_gives(
    here, is_copy, graph, node, setting, kind
):
    document, rewiring = opened(graph) if is_copy else variant(f"extends: {graph}\n")
    rewiring.replace(node, kind)
    assert f"{setting.rpartition('.')[2]}: {kind}" in rewiring.text
    assert nodes(document.build(rewiring.text)) == nodes(build_graph(graph, {setting: kind}))


def test_a_whole_graph_stands_in_for_the_detector_and_the_refiner(here):
    document, rewiring = opened("track-people")
    rewiring.replace("tracker", "motion")
    assert document.build(rewiring.text).top_blocks.keys() == {"is_cut", "tracker"}


def test_a_node_inside_a_part_is_swapped_under_its_path_and_starts_at_its_defaults(here):
    document, rewiring = variant(
        "extends: track-people\nnodes:\n  refine: {params: {smooth.size_seconds: 1}}\n"
    )
    rewiring.set(["nodes", "refine/smooth", "params", "size_seconds"], "2")
    assert value_at(rewiring.text, ["nodes"]) == {"refine": {"params": {"smooth.size_seconds": 2}}}
    rewiring.replace("refine/smooth", "refine.clip")
    assert value_at(rewiring.text, ["nodes"]) == {"refine/smooth": {"type": "refine.clip"}}
    built = nodes(document.build(rewiring.text))
    assert built["refine/smooth"]["inputs"] == {"tracks": "refine/confirm"}


def test_a_node_is_put_into_a_part_and_taken_out_again(here):
    document, rewiring = variant("extends: track-people\n")
    name = rewiring.add("refine.clip", "refine/fill", "tracks")
    assert nodes(document.build(rewiring.text))["refine/fill"]["inputs"] == {"tracks": name}
    rewiring.remove_all([name])
    assert rewiring.text == document.text


def test_a_part_goes_with_what_the_text_says_of_its_nodes(here):
    document, rewiring = opened("track-people")
    rewiring.remove_all(["refine"])
    assert str(document.build(rewiring.text).outputs["tracks"]) == "tracker.tracks"


def test_one_place_in_a_list_of_sources_is_changed_and_the_others_stay(here):
    document, rewiring = variant("extends: parts/zoom-detector\n")
    name = rewiring.add("detect.drop_fragments", "merged", "detections 2")
    keys = ["nodes", "merged", "inputs", "detections"]
    assert value_at(rewiring.text, keys) == ["in_view", name]
    rewiring.disconnect("merged", "detections")
    assert value_at(rewiring.text, keys) == [name]
    assert document.build(rewiring.text)


def test_a_control_changes_a_value_that_is_handed_down_where_it_is_set(here):
    text = "extends: count\nnodes: {tracker: {params: {show_share: 0.5}}}\n"
    document, _ = variant(text)
    page = described(document, text, document.build(text), opened=False)
    graph = {control["name"]: control for control in page["controls"]}
    assert {"looks", "classes", "model", "reid"} <= graph.keys()
    assert graph["looks"]["kind"] == "slider"

    def keys(node, name):
        return next(c["keys"] for c in page["blocks"][node]["controls"] if c["name"] == name)

    assert keys("pace/clock", "rate") == ["params", "looks"]
    assert keys("detector/in_view", "classes") == ["params", "classes"]
    assert keys("tracker/manage", "show_share") == ["nodes", "tracker", "params", "show_share"]
    assert keys("tracker/manage", "sure_score") == [
        "nodes",
        "tracker/manage",
        "params",
        "sure_score",
    ]


def test_settings_from_the_command_mean_what_they_do_for_a_run(start):
    settings = {
        "detector": "parts/motion-detector",
        "confirm_hits": "7",
        "detector/blobs.split": "0",
    }
    studio = start("mix", settings=settings, frames=slice(2))
    assert nodes(studio.session.graph) == nodes(GraphSource("mix", settings).build())
