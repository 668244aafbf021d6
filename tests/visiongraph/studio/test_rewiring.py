import random
from collections import Counter
from pathlib import Path

import pytest

from visiongraph import InputError
from visiongraph.studio import offers
from visiongraph.studio.document import Document
from visiongraph.studio.edits import MISSING, with_value
from visiongraph.studio.inherited import with_override
from visiongraph.studio.rewiring import Rewiring, wires_in
from visiongraph.studio.spans import comments_in


@pytest.fixture(params=["copy", "variant"])
def editing(request, here):
    def opened(name):
        Path("g.yaml").write_text(f"# Mine.\nextends: {name}\n")
        document = Document(name if request.param == "copy" else "g.yaml")
        return document, Rewiring(document, document.text)

    return opened


def source(rewiring, node, port):
    return str(rewiring.graph.block(node).links.get(port))


@pytest.mark.parametrize("kind", ["detect.yolo", "parts/yunet-detector", "parts/skin-detector"])
def test_a_colour_detector_does_not_keep_the_grey_picture(editing, kind):
    _, rewiring = editing("people-live")
    rewiring.replace("detector/responses/search", kind)
    assert "grey" not in source(rewiring, "detector/responses/search", "image")
    rewiring.replace("detector/responses/head_search", "detect.cascade")
    assert "grey" in source(rewiring, "detector/responses/head_search", "image")


def test_a_wire_that_closes_a_loop_reads_the_frame_before(editing):
    document, rewiring = editing("sort")
    rewiring.disconnect("motion/predict", "tracks")
    assert source(rewiring, "motion/predict", "tracks") == "None"
    rewiring.connect("manage", "motion/predict", "tracks")
    assert source(rewiring, "motion/predict", "tracks") == "previous(manage)"
    rewiring.connect("motion/tracks", "motion/predict", "tracks")
    assert "previous(manage)" not in rewiring.text
    assert not document.build(rewiring.text).doubts


def test_what_would_not_work_is_not_offered(editing):
    _, rewiring = editing("people")

    def offered(node, port):
        wires = offers.wires_for(rewiring.graph, None, node)
        return {wire["reference"] for wire in wires if wire["input"] == port}

    rewiring.replace(search := "detector/responses/search", "detect.yolo")
    assert {"image", "small"} <= offered(search, "image")
    assert not {"detector/responses/grey", "foreground"} & offered(search, "image")
    # A node that looks ahead cannot be in a loop.
    assert "previous(tracker)" in offered("detector", "tracks")
    assert not {"previous(refine)", "refine", "tracker"} & offered("detector", "tracks")
    with pytest.raises(InputError, match="does not fit"):
        rewiring.connect("detector/responses/grey", search, "image")


def test_a_filter_on_one_wire_reaches_all_that_share_the_matches(editing):
    document, rewiring = editing("sort")
    name = rewiring.add("detect.drop_fragments", "matcher", "detections")
    assert {source(rewiring, node, "detections") for node in ("motion", "manage")} == {name}
    assert name in rewiring.graph.stages["Describe the detections"]
    assert not document.build(rewiring.text).doubts


def test_removing_a_node_clears_the_cuts_and_whens_that_named_it(editing):
    document, rewiring = editing("track-faces")
    rewiring.remove_all(["is_cut", "pace"])
    assert not {"is_cut", "pace"} & document.build(rewiring.text).top_blocks.keys()


@pytest.mark.parametrize("name", ["motion", "karlsson-people", "mix"])
def test_any_run_of_actions_leaves_yaml_with_all_its_comments(editing, name):
    document, rewiring = editing(name)
    chance = random.Random(name)
    for _ in range(3):
        node, port, _ = chance.choice([wire for wire in wires_in(rewiring.graph) if wire[0]])
        if kinds := offers.insertions(rewiring.graph, node, port):
            assert rewiring.add(chance.choice(kinds).name, node, port) in rewiring.graph.blocks
        rewiring.disconnect(node, port)
        assert source(rewiring, node, port) == "None"
        gone = chance.choice(list(rewiring.graph.top_blocks))
        rewiring.remove_all([gone])
        assert gone not in rewiring.graph.top_blocks
    assert not Counter(comments_in(document.text)) - Counter(comments_in(rewiring.text))


def test_the_comments_inside_a_removed_value_stay():
    text = "a:\n  b:  # one\n    c: '# no'  # two\n  d: 1\n"
    assert with_value(text, ["a", "b"], MISSING) == "a:\n  # one\n  # two\n  d: 1\n"


def test_an_override_holds_only_what_differs(here):
    Path("g.yaml").write_text("extends: motion\n")
    document = Document("g.yaml")

    def overridden(typed):
        return with_override(document, document.text, "colour", typed).partition("colour: ")[2]

    wired = "inputs: {image: small}"
    assert overridden(f"{{type: image.colour, {wired}, params: {{space: ycrcb}}}}") == ""
    assert overridden(f"{{type: image.resize, {wired}}}") == "{type: image.resize}\n"
    with pytest.raises(InputError, match="cannot take the inherited 'space' away"):
        overridden(f"{{type: image.colour, {wired}}}")


def test_a_cut_wire_is_mended_as_it_was_and_leaves_no_trace(editing):
    document, rewiring = editing("motion")
    rewiring.disconnect("whole", "detections")
    assert offers.mend_for(document, rewiring.text)["words"] == "wire blobs to whole"
    rewiring.connect("blobs", "whole", "detections")
    assert rewiring.text == document.text


def test_the_comment_on_a_removed_node_does_not_pass_to_the_next(flat):
    rewiring = Rewiring(document := Document(flat), document.text)
    rewiring.remove_all(["whole"])
    assert "not an object.\n  # `whole` was removed.\n  # Blobs come" in rewiring.text


def test_a_new_detector_gets_the_whole_picture_and_models_to_choose_from(start):
    studio = start("motion", frames=slice(2))
    described = studio.change("add", "detect.yunet")
    assert "yunet: {type: detect.yunet, inputs: {image: image}}" in studio.text
    assert described["blocks"]["yunet"]["controls"][0]["suggestions"] == ["yunet"]


def test_a_parameter_that_no_node_takes_is_hidden_and_refused(start, cli):
    studio = start("motion", frames=slice(2))
    assert studio.change("replace", "blobs", "parts/edgelet-detector")["controls"] == []
    Path("g.yaml").write_text(studio.text)
    assert "takes 'min_area'" in cli("check", "g.yaml", "--set", "min_area=3").stderr
