"""What nodes declare beyond their types, and the keys that let any type take a node's place."""

import re
from pathlib import Path
from typing import Annotated

import pytest

from visiongraph import Detections, Gives, GraphError, Image, Matches, Needs, Param, Tracks, as_node
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs


@as_node
def finder(
    image: Image, cars: bool = Param(False)
) -> Annotated[
    Detections, Gives("bicycles", vehicle="bicycle"), Gives("cars", vehicle="car").when(cars=True)
]:
    return Detections.empty()


@as_node
def plates(found: Annotated[Detections, Needs("cars", vehicle="car", strict=True)]) -> int:
    return len(found)


@as_node
def colours(found: Annotated[Detections, Needs("cars", vehicle="car")]) -> int:
    return len(found)


def graph_of(reader, version=3, source="finder", params="{}"):
    return f"""
        version: {version}
        inputs: {{image: Image}}
        nodes:
          find: {{type: {source}, inputs: {{image: image}}, params: {params}}}
          tidy: {{type: detect.drop_fragments, inputs: {{detections: find}}}}
          read: {{type: {reader}, inputs: {{found: tidy}}}}
        outputs: {{count: read}}
    """


def test_a_strangers_strict_need_is_refused_through_a_filter_with_its_mend(load):
    with pytest.raises(GraphError, match=r"needs cars.*gets bicycles, from node 'find'") as error:
        load(graph_of("plates"), finder, plates)
    assert "params: {cars: true}" in str(error.value)


def test_a_lenient_need_gets_a_warning(load, caplog):
    load(graph_of("colours"), finder, colours)
    assert "needs cars" in caplog.text


def test_a_strict_need_holds_in_an_older_file_too(load):
    with pytest.raises(GraphError, match="needs cars"):
        load(graph_of("plates", version=1), finder, plates)


@pytest.mark.parametrize("change", [{"params": "{cars: true}"}, {"source": "detect.cascade"}])
def test_a_need_that_is_met_or_of_which_nothing_is_known_passes(load, caplog, change):
    load(graph_of("plates", **change), finder, plates)
    assert caplog.text == ""


def test_a_node_that_does_not_run_may_need_anything(load, caplog):
    load(graph_of("plates").replace("count: read", "found: tidy"), finder, plates)
    assert caplog.text == ""


def test_an_undeclared_manager_does_not_make_mix_refuse(here, caplog):
    @as_node
    def mine(tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        return tracks

    params = {"tracker": "parts/particle-tracker", "manager": "mine"}
    assert build_graph("mix", params, {mine.__name__: mine}).doubts == []
    with pytest.raises(GraphError, match="one box for each object"):
        build_graph("mix", {"detector": "detect.edgelets"})


def test_no_built_in_graph_is_in_doubt():
    assert [name for name in installed_graphs() if build_graph(name).doubts] == []


def sources(graph, node):
    return graph.resolved()["nodes"][node]["inputs"]


def test_what_a_graph_sets_inside_a_part_lapses_when_that_is_swapped(here):
    assert build_graph("motion").nodes["tracker/motion/predict"].params["calming"] == 0
    Path("mine.yaml").write_text("extends: motion\nnodes: {tracker: {inputs: {image: image}}}")
    swapped = build_graph("mine.yaml", {"motion": "parts/flow-motion"})
    assert swapped.subgraphs["tracker/motion"].type_name == "parts/flow-motion"


def test_without_its_pace_the_detector_runs_on_every_frame(here):
    Path("mine.yaml").write_text("extends: track-people\nnodes: {pace: null}")
    assert "(when)" in sources(build_graph("track-people"), "detector/in_view")
    assert "(when)" not in sources(build_graph("mine.yaml"), "detector/in_view")


@pytest.mark.parametrize("output", ["", "outputs: {tracks: mine}"])
def test_a_tracker_that_is_added_beside_the_graphs_own_is_told_its_place(cli, output):
    added = "nodes: {mine: {type: bytetrack, inputs: {detections: detector}}}"
    Path("mine.yaml").write_text(f"extends: track-people\n{added}\n{output}")
    said = cli("check", "mine.yaml").stderr
    assert "mine.yaml:2:9" in said
    assert "write `tracker: bytetrack` under `params`" in said
    assert ("only steers the detector" in said) == bool(output)


def test_two_trackers_that_both_reach_an_output_pass(here):
    added = "nodes: {mine: {type: bytetrack, inputs: {detections: detector}}}"
    Path("mine.yaml").write_text(f"extends: track-people\n{added}\noutputs: {{other: mine}}")
    assert build_graph("mine.yaml").doubts == []


def test_a_roles_ports_and_params_hold_only_where_both_sides_have_them():
    both = build_graph("mix", {"detector": "parts/motion-detector", "manager": "manage.evidence"})
    assert sources(both, "tracker/manage")["mask"] == "detector/clean"
    assert both.nodes["tracker/manage"].params["keep_seconds"] == 2
    no_mask = build_graph("mix", {"detector": "detect.cascade", "manager": "manage.evidence"})
    assert "mask" not in sources(no_mask, "tracker/manage")
    assert "costs" in sources(
        build_graph("mix", {"manager": "manage.confidence"}), "tracker/manage"
    )
    assert (
        build_graph("mix", {"tracker/manage.keep_seconds": 7})
        .nodes["tracker/manage"]
        .params["keep_seconds"]
        == 7
    )


@pytest.mark.parametrize(
    "variant",
    [
        "parts/motion-detector\nnodes: {clean: null, blobs: {inputs: {mask: moving}}}",
        "parts/kalman-tracker\nnodes:\n"
        "  kept: {type: detect.drop_fragments, inputs: {detections: detections}}\n"
        + "".join(
            f"  {n}: {{inputs: {{detections: kept}}}}\n" for n in ("overlap", "correct", "manage")
        ),
    ],
)
def test_a_variant_that_knows_only_the_released_nodes_still_passes(load, caplog, variant):
    load(f"extends: {variant}")
    assert caplog.text == ""


def test_a_copy_of_a_step_gets_its_parameters_and_settings(here):
    graph = build_graph(
        "wu-nevatia", {"motion/predict.acceleration": 7, "matcher/affinity.colour": 3}
    )
    assert graph.nodes["backward"].params["predict"]["acceleration"] == 7
    assert (
        graph.nodes["backward"].params["predict"]["growth"]
        == graph.nodes["motion/predict"].params["growth"]
    )
    assert graph.nodes["backward"].params["affinity"] == {"colour": 3}
    Path("other.yaml").write_text(
        "extends: wu-nevatia\nnodes: {affinity: {type: associate.overlap, params: {buffer: 1}}}"
    )
    assert build_graph("other.yaml").nodes["backward"].params["affinity"] == {}


def test_graphs_are_listed_in_groups_with_the_variants_folded(cli):
    short, whole = cli("graphs").stdout, cli("graphs", "--all").stdout
    headings = [line for line in short.splitlines() if line.endswith(":")]
    assert headings[:3] == ["Start here:", "No download:", "Papers:"]
    assert "verma-paper" not in short
    assert [name for name in installed_graphs() if f"  {name} " not in whole] == []


@pytest.mark.parametrize("command", ["nodes", "graphs"])
def test_a_part_is_described_with_what_fits_it(cli, command):
    ports, _, fits = cli(command, "parts/kalman-tracker").stdout.partition("Fits before it:")
    before, _, after = fits.partition("Fits after it:")
    assert re.search(r"mask +optional\(Mask\)", ports)
    assert "manager = manage.hits" in ports
    assert "parts/edgelet-detector" in before
    assert "detect.edgelets" not in before
    assert "parts/refine" in after
    assert "fuse.parts" in cli(command, "detect.edgelets").stdout.partition("Fits after it:")[2]


def test_a_picture_is_not_said_to_need_tracks_nor_tracks_to_be_a_mask(cli):
    lines = cli("graphs", "motion").stdout.splitlines()
    assert "  image  Image" in lines
    [tracks] = [line for line in lines if line.startswith("  tracks  Tracks")]
    assert "one box for each object" in tracks
    assert "mask" not in tracks
