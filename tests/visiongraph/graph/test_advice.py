"""Each fix that a message proposes is applied, and must leave nothing to complain of."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import visiongraph
from tests.visiongraph.graph.advice import follow
from visiongraph import GraphError, InputError
from visiongraph.graph import build_graph
from visiongraph.node.registry import installed_specs
from visiongraph.scene import random_scene

WHOLE = "inputs: {image: Image}\noutputs: {tracks: tracker}\nnodes:\n"
TRACKER = "  tracker: {type: parts/kalman-tracker, inputs: {detections: detect}}\n"
# Each has words that its message must hold.
MISTAKES = {
    "fuse.parts": WHOLE + TRACKER + "  detect: {type: detect.edgelets, inputs: {image: image}}",
    "detect.untile": "extends: people-live\nnodes: {fuse: {inputs: {detections: close}}}",
    "a picture in colour": "extends: motion\noutputs: {skin: skin}\n"
    "nodes:\n  colour: {params: {space: grey}}\n"
    "  skin: {type: segment.skin_box, inputs: {image: colour}}",
    "Did you mean 'grey'": "extends: motion\nnodes: {colour: {params: {space: gray}}}",
    "Did you mean 'detect.blobs'": "extends: motion\nnodes: {blobs: {type: detect.blob}}",
    "Did you mean 'min_area'": "extends: motion\nnodes: {blobs: {params: {min_aera: 3}}}",
    "Did you mean 'moving'": "extends: motion\nnodes: {blobs: {inputs: {mask: movng}}}",
    "calibrated: true": "extends: people\n"
    "nodes: {detector: {type: detect.cascade, params: {model: people}}}",
    "track.kalman_correct": "extends: girondel\nnodes: {predict: {type: track.kalman_predict}}",
    "[first, blobs]": "extends: motion\nnodes:\n"
    "  first: {type: detect.cascade, inputs: {image: image}}\n"
    "  both: {type: detect.merge, inputs: {detections: [first, clean]}}\n"
    "  tracker: {inputs: {detections: both}}",
    "hidden_seconds: 0": "extends: girondel\n"
    "nodes: {predict: {type: track.kalman_predict}, correct: {type: track.kalman_correct}}",
    "fuse.box_map": "extends: verma\nnodes: {map: {type: parts/cascade-faces-detector}}",
    "type: track.confidence": "extends: verma\nnodes: {condense: {type: track.mean_shift}}",
    "54 pixels": "extends: girondel\n"
    "nodes: {blobs: {type: parts/edgelet-detector, inputs: {image: small}}}",
    "its filter has corrected": "extends: girondel\nnodes: {correct: {type: track.follow}}",
    "was dropped": "extends: wu-nevatia\nnodes: {shift: null}",
    "no output 'raw'": "extends: wu-nevatia\n"
    "nodes: {detect: {type: detect.cascade, params: {model: people}}}",
    "associate.assign": "extends: girondel\nnodes: {link: {type: associate.overlap}}",
    "segment.soften": "extends: bhandarkar\nnodes: {skin: {type: segment.skin_box}}",
    "segment.skin_table": "extends: karlsson-faces\nnodes: {detect: {type: detect.skin_regions}}",
    "the flow for this transition": "extends: bhandarkar\nnodes: {flow: null}",
    "previous(small)": "extends: bhandarkar\nnodes: {flow: {inputs: {before: small}}}",
    "the matches of its detections": "extends: verma\nnodes: {condense: {inputs: {matches: null}}}",
    "Both must have the same": "extends: verma\nnodes:\n"
    "  whole: {type: detect.drop_fragments, inputs: {detections: maxima}}\n"
    "  near: {inputs: {detections: whole}}",
    "matcher: {inputs: {detections: whole}}": "extends: verma\nnodes:\n"
    "  whole: {type: detect.drop_fragments, inputs: {detections: maxima}}\n"
    "  manage: {inputs: {detections: whole}}",
    "previous(part_model)": "extends: parts/kalman-tracker\ninputs: {image: Image}\nnodes:\n"
    "  shift: {type: track.mean_shift, inputs: {tracks: correct, image: image, matches: match}}\n"
    "  believe: {inputs: {tracks: shift}}",
    "backward: null": "extends: wu-nevatia\n"
    "nodes: {predict: {type: track.carry}, correct: {type: track.follow}}",
    "outputs: {tracks: smooth}": "extends: girondel\n"
    "nodes: {smooth: {type: refine.smooth, inputs: {tracks: manage}}}",
}


def complaints(cli, caplog, *arguments):
    caplog.clear()
    result = cli("check", *arguments)
    said = "\n".join([*(m for m in caplog.messages if m not in result.output), result.output])
    return "" if re.fullmatch(r"\S+: ok, \d+ nodes\n", said) else said


@pytest.mark.parametrize("words", MISTAKES)
def test_the_advice_mends_the_file(words, cli, caplog, sequence):
    Path("mine.yaml").write_text(MISTAKES[words])
    message = complaints(cli, caplog, "mine.yaml")
    assert words in message
    assert message.startswith("mine.yaml:") or " mine.yaml:" in message.partition("\n")[0]
    graph, options = follow(message, "mine.yaml")
    assert complaints(cli, caplog, graph, *options) == ""
    if "parts/kalman-tracker\ninputs" not in MISTAKES[words]:
        assert cli("run", graph, sequence, "--frames", ":8", "--no-video", *options).exit_code == 0


@pytest.mark.parametrize(
    "asked",
    [
        "mix --set detector=detect.edgelets",
        "people --set detector=detect.cascade --set detector.model=people",
        "mix --set tracker=parts/pursuit-tracker --set detector=detect.edgelets",
    ],
)
def test_the_advice_mends_a_built_in_graph_with_settings(asked, cli, caplog):
    name, *settings = asked.split()
    name, more = follow(complaints(cli, caplog, name, *settings), name)
    assert complaints(cli, caplog, name, *settings, *more) == ""


@pytest.mark.parametrize(
    "nodes",
    [
        "{late: {type: manage.hits, inputs: {tracks: propose, detections: detect, matches: match}},"
        " weigh: {inputs: {tracks: previous(late)}}}",
        "{motion/propose: {inputs: {flow: is_cut}}}",
    ],
)
def test_no_mend_is_proposed_that_would_undo_what_the_user_wrote(nodes, cli, caplog):
    Path("mine.yaml").write_text(f"extends: bhandarkar\nnodes: {nodes}")
    message = complaints(cli, caplog, "mine.yaml")
    assert "mine.yaml:2:" in message
    assert "To mend it" not in message


def test_tracks_that_are_wired_into_regions_stay_their_source(cli, caplog):
    Path("mine.yaml").write_text(
        "inputs: {image: Image}\noutputs: {out: faces, tracks: people}\nnodes:\n"
        "  people: {type: motion, inputs: {image: image}}\n"
        "  faces: {type: detect.yunet, inputs: {image: image, regions: people}}"
    )
    follow(complaints(cli, caplog, "mine.yaml"), "mine.yaml")
    graph = build_graph("mine.yaml")
    regions = graph.nodes[graph.sources(graph.nodes["faces"])["regions"].node]
    assert list(graph.sources(regions).values()) == [graph.trace(graph.outputs["tracks"])]


def test_a_mend_under_the_new_name_keeps_what_the_file_says_under_the_old(cli, caplog):
    Path("mine.yaml").write_text("extends: verma\nnodes: {condense: {type: track.mean_shift}}")
    follow(complaints(cli, caplog, "mine.yaml"), "mine.yaml")
    assert build_graph("mine.yaml").nodes["motion/condense"].type_name == "track.mean_shift"


def test_what_the_user_typed_survives_in_the_lines(cli, caplog):
    Path("mine.yaml").write_text(
        "extends: verma\nparams: {least: 0.4}\nnodes:\n"
        "  manage: {inputs: {matches: near}, params: {min_score: 80%, keep_seconds: .inf, "
        "min_probability: $least, max_spread: 1e1}}"
    )
    message = complaints(cli, caplog, "mine.yaml")
    assert (
        "{min_score: 80%, keep_seconds: .inf, min_probability: $least, max_spread: 1e1}" in message
    )


@pytest.mark.parametrize(
    ("graph", "settings", "key"),
    [
        ("people-onnx", [], "model"),
        ("count-people", ["tracker=people-onnx"], "tracker.model"),
        ("redact", ["tracker=faces-onnx"], "further.model"),
        ("mix", ["detector=detect.yolo"], "detector.model"),
        ("people", ["detector=detect.yolo", "detector.calibrated=true"], "detector.model"),
    ],
)
def test_a_node_names_its_setting_as_the_graph_around_it_needs_it(
    graph, settings, key, cli, sequence, data
):
    command = ["run", graph, sequence, "--frames", ":2", *(f"--set={own}" for own in settings)]
    [_, advice] = re.findall(r"--set (\S+=[\w-]+)", cli(*command).output)
    assert advice.startswith(f"{key}=")
    assert cli(*command, "--set", advice).exit_code == 0


def test_a_subgraphs_own_advice_is_put_likewise(load, caplog, sequence):
    Path("inner.yaml").write_text("extends: motion\nif_no_tracks: Try --set min_area=9.")
    text = "inputs: {image: Image}\noutputs: {tracks: sub}\nnodes:\n"
    text += "  sub: {type: ./inner.yaml, inputs: {image: image}, params: {min_area: 1e9}}"
    list(load(text).run(sequence))
    assert "Try --set sub.min_area=9." in caplog.text
    assert any(len(own["tracks"]) for own in load(text, params={"sub.min_area": 9}).run(sequence))


SCENE = random_scene(3, people=2, frames=6, size=(160, 120), fps=10)
PAPERS = "karlsson-faces", "karlsson-people", "wu-nevatia", "girondel", "verma", "bhandarkar"


@settings(max_examples=30)
@given(st.sampled_from(PAPERS), st.data())
def test_any_lines_that_are_proposed_for_a_swapped_or_dropped_node_run(here, paper, data):
    nodes = build_graph(paper).nodes
    name = data.draw(st.sampled_from(sorted(nodes)))
    alike = [kind for kind in installed_specs() if kind.startswith(f"{nodes[name].role}.")]
    change = data.draw(st.sampled_from(["null", *(f"{{type: {kind}}}" for kind in alike)]))
    Path("mine.yaml").write_text(f"extends: {paper}\nnodes: {{{name}: {change}}}")
    try:
        message = build_graph("mine.yaml").mend
    except GraphError as error:
        message = str(error)
    if "To mend it" in message:
        mended = visiongraph.load(follow(message, "mine.yaml")[0])
        assert not build_graph("mine.yaml").doubts
        if "detect.hub" not in change:
            with suppress(InputError):  # It asks for a model or a box, before the first frame.
                assert len(list(mended.run(SCENE, fps=10, workers=1))) == len(SCENE)
