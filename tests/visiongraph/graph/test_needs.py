"""What nodes declare beyond their types, and the keys that let any type take a node's place."""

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


def graph_of(reader, version=2, source="finder", params="{}"):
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


@pytest.mark.parametrize(("reader", "version"), [("plates", 1), ("colours", 2)])
def test_an_older_file_or_a_lenient_need_gets_a_warning(load, caplog, reader, version):
    load(graph_of(reader, version), finder, plates, colours)
    assert "needs cars" in caplog.text


@pytest.mark.parametrize("change", [{"params": "{cars: true}"}, {"source": "detect.cascade"}])
def test_a_need_that_is_met_or_of_which_nothing_is_known_passes(load, caplog, change):
    load(graph_of("plates", **change), finder, plates)
    assert caplog.text == ""


def test_a_node_that_does_not_run_may_need_anything(load, caplog):
    load(graph_of("plates").replace("count: read", "found: tidy"), finder, plates)
    assert caplog.text == ""


def test_an_undeclared_manager_or_an_older_subgraph_does_not_make_mix_refuse(here, caplog):
    @as_node
    def mine(tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        return tracks

    params = {"tracker": "parts/particle-tracker", "manager": "mine"}
    assert build_graph("mix", params, {mine.__name__: mine}).doubts == []
    Path("old.yaml").write_text("extends: parts/edgelet-detector\noutputs: {detections: detect}")
    assert build_graph("mix", {"detector": "./old.yaml"}).cannot_work
    with pytest.raises(GraphError, match="one box for each object"):
        build_graph("mix", {"detector": "detect.edgelets"})


def test_no_built_in_graph_is_in_doubt():
    assert [name for name in installed_graphs() if build_graph(name).doubts] == []


def sources(graph, node):
    return graph.resolved()["nodes"][node]["inputs"]


def test_an_optional_param_reaches_into_a_subgraph_where_that_has_it(tmp_path):
    def predict(change="{}"):
        (tmp_path / "g.yaml").write_text(f"extends: motion\nnodes: {{tracker: {change}}}")
        return build_graph(tmp_path / "g.yaml").nodes["tracker/predict"].params

    assert predict()["calming"] == 0
    assert predict("{params: {predict.calming: 2}}")["calming"] == 2
    assert "calming" not in predict("{type: parts/flow-tracker, inputs: {image: image}}")


def test_a_setting_that_the_chosen_type_does_not_take_gets_a_warning(cli):
    settings = "--set", "classes=[car]"
    assert "no node takes" not in cli("check", "count", *settings).stderr
    assert "no node takes" not in cli("check", "count", "--set", "tracker=motion").stderr
    result = cli("check", "count", "--set", "tracker=motion", *settings)
    assert "no node takes 'classes', so it changes nothing" in result.stderr


def test_optional_inputs_and_params_hold_only_where_both_sides_have_them():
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


@pytest.mark.parametrize("reference", ["imgae", "'a b'"])
def test_a_slip_in_an_optional_input_is_still_a_mistake(load, reference):
    with pytest.raises(GraphError):
        load(f"extends: motion\nnodes: {{tracker: {{optional_inputs: {{image: {reference}}}}}}}")


@pytest.mark.parametrize(
    "variant",
    [
        "parts/motion-detector\nnodes: {clean: null, blobs: {inputs: {mask: moving}}}",
        "people-live\nnodes: {whole: null, fuse: {inputs: {detections: found}}}",
        "parts/kalman-tracker\nnodes:\n"
        "  kept: {type: detect.drop_fragments, inputs: {detections: detections}}\n"
        + "".join(
            f"  {n}: {{inputs: {{detections: kept}}}}\n" for n in ("overlap", "correct", "manage")
        ),
        "faces\nnodes:\n  maxima: null\n  mine: {type: detect.cascade, inputs: {image: small}}\n"
        + "".join(
            f"  {n}: {{inputs: {{detections: mine}}}}\n" for n in ("near", "colours", "condense")
        ),
    ],
)
def test_a_variant_that_knows_only_the_released_nodes_still_passes(load, caplog, variant):
    load(f"extends: {variant}")
    assert caplog.text == ""


def test_a_copy_of_a_step_gets_its_parameters_and_settings(here):
    graph = build_graph("wu-nevatia", {"predict.acceleration": 7, "affinity.colour": 3})
    assert graph.nodes["backward"].params["predict"]["acceleration"] == 7
    assert (
        graph.nodes["backward"].params["predict"]["growth"]
        == graph.nodes["predict"].params["growth"]
    )
    assert graph.nodes["backward"].params["affinity"] == {"colour": 3}
    Path("other.yaml").write_text(
        "extends: wu-nevatia\nnodes: {affinity: {type: associate.overlap, params: {buffer: 1}}}"
    )
    assert build_graph("other.yaml").nodes["backward"].params["affinity"] == {}


def test_graphs_are_listed_in_groups_with_the_variants_folded(cli):
    short, whole = cli("graphs").stdout, cli("graphs", "--all").stdout
    headings = [line for line in short.splitlines() if line.endswith(":")]
    assert headings == ["Start here:", "No download:", "Papers:", "Variants:", "Parts:"]
    assert "verma-paper" not in short
    assert [name for name in installed_graphs() if f"  {name} " not in whole] == []


@pytest.mark.parametrize("command", ["nodes", "graphs"])
def test_a_part_is_described_with_what_fits_it(cli, command):
    ports, _, fits = cli(command, "parts/kalman-tracker").stdout.partition("Fits before it:")
    before, _, after = fits.partition("Fits after it:")
    assert "detector_mask  optional(Mask)" in ports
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
