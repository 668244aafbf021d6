"""Files of format 2 mean what they meant. The expected values are those of release 0.2.0."""

from pathlib import Path

import pytest

from visiongraph import GraphError, InputError
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.file import read_graph_file

EITHER = pytest.mark.parametrize("version", ["", "version: 2\n"])


def built(text, **settings):
    Path("graph.yaml").write_text(text)
    return build_graph("graph.yaml", settings)


def source(graph, node, port):
    return str(graph.sources(graph.nodes[node]).get(port))


@EITHER
def test_a_users_parameter_does_not_set_one_that_the_base_has_gained(version, here):
    graph = built(
        f"{version}extends: track-detections\nparams: {{keep_seconds: 10}}\nnodes:\n"
        "  join:\n    {type: refine.join, inputs: {tracks: manage},"
        " params: {max_gap_seconds: $keep_seconds}}\noutputs: {tracks: join}"
    )
    assert graph.nodes["join"].params["max_gap_seconds"] == 10
    assert graph.nodes["manage"].params == build_graph("track-detections").nodes["manage"].params
    assert "is now 'my-keep_seconds'" in graph.doubts[-1].message


@pytest.mark.parametrize(
    ("version", "read"), [("", "refine/fill"), ("version: 3\n", "tracker/appearance/colours")]
)
def test_the_tracker_of_count_gives_refined_tracks_unless_the_file_is_of_today(version, read, here):
    graph = built(
        f"{version}extends: count\n"
        "nodes: {long: {type: refine.drop_short, inputs: {tracks: tracker}}}\n"
        "outputs: {long: long}"
    )
    assert source(graph, "long", "tracks") == read


@EITHER
def test_the_tracker_of_count_still_takes_settings_and_a_picture_for_its_detector(version, here):
    graph = built(
        f"{version}extends: count\nnodes:\n"
        "  small: {type: image.resize, inputs: {image: image}}\n"
        "  tracker:\n    inputs: {image: small}\n"
        "    params: {looks: 3, classes: [car], confirm.min_seconds: 1, manage.keep_seconds: 7}"
    )
    assert source(graph, "tracker/detector/in_view", "image") == "small"
    assert graph.nodes["tracker/detector/in_view"].params["classes"] == ["car"]
    assert graph.nodes["tracker/pace/clock"].params["rate"] == 3
    assert graph.nodes["tracker/refine/confirm"].params["min_seconds"] == 1
    assert graph.nodes["tracker/tracker/manage"].params["keep_seconds"] == 7


@EITHER
@pytest.mark.parametrize(("base", "name"), [("track-people", "detector"), ("redact", "further")])
def test_a_users_node_does_not_replace_one_that_the_base_has_gained(version, base, name, here):
    graph = built(
        f"{version}extends: {base}\n"
        f"nodes: {{{name}: {{type: image.resize, inputs: {{image: image}}}}}}\n"
        f"outputs: {{mine: {name}}}"
    )
    assert graph.nodes.keys() - build_graph(base).nodes.keys() == {f"my-{name}"}
    assert len(graph.doubts) == (not version)


@EITHER
def test_a_node_that_now_lies_in_a_part_of_its_name_is_replaced_there(version, here):
    graph = built(f"{version}extends: redact\nnodes: {{people: {{type: people-live}}}}")
    assert graph.block("people/standing").type_name == "people-live"


def test_a_replaced_manager_starts_with_its_own_defaults(here):
    graph = built("version: 2\nextends: track-people\nnodes: {manage: {type: manage.evidence}}")
    assert graph.nodes["tracker/manage"].params["min_score"] == float("-inf")


def test_an_output_that_was_only_offered_can_still_be_read(here):
    graph = built(
        "inputs: {image: Image}\nnodes:\n  faces: {type: track-faces, inputs: {image: image}}\n"
        "  merged: {type: detect.merge, inputs: {detections: faces.detections}}\n"
        "outputs: {found: merged}"
    )
    assert source(graph, "merged", "detections") == "faces/detector/merged"


def test_a_change_that_the_successor_cannot_take_is_named(here):
    graph = built("extends: blur-faces\nnodes: {face_peaks: {params: {min_probability: 0.3}}}")
    assert "no node like 'face_peaks'" in graph.doubts[-1].message


def test_a_graph_that_is_gone_is_named_with_its_successor(here):
    with pytest.raises(InputError, match=r"'blur-faces' is gone\. Use 'redact'"):
        build_graph("blur-faces")
    with pytest.raises(GraphError, match="'parts/as-found' is gone"):
        build_graph("mix", {"detector": "parts/as-found"})


@pytest.mark.parametrize("name", ["redact", "count", "track-faces", "people-live"])
def test_a_copy_of_a_built_in_file_is_the_same_graph(name, here):
    copy = built(installed_graphs()[name].read_text())
    assert copy.resolved()["nodes"] == build_graph(name).resolved()["nodes"]


def test_no_built_in_file_passes_for_an_older_one():
    for name, path in installed_graphs().items():
        file = read_graph_file(path, [])
        assert not [n for n in (*file.nodes, *file.params) if n.startswith("my-")], name
        assert file.migration_notes == [], name
