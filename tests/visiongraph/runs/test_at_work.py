import base64
import re
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import svg_texts
from visiongraph.graph import build_graph
from visiongraph.runs.at_work.values import stage_values


def pictures_in(path):
    found = re.findall(r"data:image/jpeg;base64,([^\"]+)", Path(path).read_text())
    return [cv2.imdecode(np.frombuffer(base64.b64decode(own), np.uint8), 1) for own in found]


def test_each_stage_shows_what_it_gave_on_that_frame(cli, here, sequence):
    *_, last = visiongraph.load("motion").run(sequence, frames=slice(31), taps=["clean", "whole"])
    outputs = stage_values(build_graph("motion"), str(sequence), {}, 30).outputs
    assert (outputs["Find what moves"].value.pixels == last.taps["clean"].pixels).all()
    assert outputs["Cut it into objects"].value == last.taps["whole"]

    assert cli("draw", "motion", "--run", sequence, "--frame", "30").exit_code == 0
    frame, mask, found, tracks = pictures_in("motion.svg")
    assert mask.mean() < 0.7 * frame.mean()
    assert np.abs(found.astype(int) - tracks).max() > 100
    assert f"{len(last['tracks'])} tracks" in svg_texts(Path("motion.svg").read_bytes())
    assert 'xlink:href="/' not in Path("motion.svg").read_text()
    assert [path.name for path in here.iterdir()] == ["motion.svg"]


def test_a_stage_that_skipped_the_frame_shows_its_last_one(here, sequence):
    Path("g.yaml").write_text(
        "extends: motion\nnodes: {look: {type: schedule.every, params: {rate: 1}},"
        " blobs: {when: look}, whole: {when: look}}"
    )
    outputs = stage_values(build_graph("g.yaml"), str(sequence), {}, 33).outputs
    assert outputs["Cut it into objects"].frame.index == 30
    assert outputs["Track them"].frame.index == 33


@pytest.mark.parametrize("ending", ["png", "pdf"])
def test_detections_without_footage_are_drawn_too(cli, here, sequence, ending):
    arguments = "--run", sequence / "gt/gt.txt", "--frame", "20", "-o", f"a.{ending}"
    assert cli("draw", "sort", *arguments).exit_code == 0
    assert cli("draw", "sort", "--stages", "-o", f"b.{ending}").exit_code == 0
    assert Path(f"a.{ending}").stat().st_size > Path(f"b.{ending}").stat().st_size


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--run VIDEO --frame 50", "has 50 frames, and they count from 0"),
        ("--run VIDEO", "needs --frame"),
        ("--frame 3", "need --run"),
        ("--run VIDEO --frame 3 -o a.mmd", "cannot put pictures into"),
        ("--run gone.mp4 --frame 3", "gone.mp4"),
        ("--open traker", "Did you mean 'tracker'"),
        ("--open tracker --stages", "no parts to open"),
    ],
)
def test_a_wrong_request_is_explained(cli, here, sequence, arguments, message):
    result = cli("draw", "motion", *(sequence if a == "VIDEO" else a for a in arguments.split()))
    assert (result.exit_code, list(here.iterdir())) == (2, [])
    assert message in result.stderr


def test_only_a_variant_has_changes(cli):
    assert "has no `extends`" in cli("draw", "mix", "--changes").stderr


def test_an_empty_frame_is_warned_of_and_no_file_is_replaced_unasked(cli, here, sequence):
    assert "nothing is tracked" in cli("draw", "motion", "--run", sequence, "--frame", "0").stderr
    assert "exists already" in cli("draw", "motion").stderr


def test_a_graph_that_covers_faces_is_drawn_on_the_covered_video(here, sequence):
    Path("g.yaml").write_text(
        "extends: motion\noutputs: {video: cover}\n"
        "nodes: {cover: {type: image.cover, inputs: {tracks: tracker, image: image}}}"
    )
    values = stage_values(build_graph("g.yaml"), str(sequence), {}, 30)
    assert len(values.outputs) == 5
    assert all(moment.image is values.result["video"] for moment in values.outputs.values())


def test_a_stage_inside_a_part_shows_what_its_node_gave(sequence):
    source = sequence / "gt/gt.txt"
    *_, last = visiongraph.load("sort").run(source, frames=slice(21), taps=["predict", "correct"])
    outputs = stage_values(build_graph("sort"), str(source), {}, 20).outputs
    assert last.taps["predict"] != last.taps["correct"]
    assert outputs["Estimation model"].value == last.taps["predict"]
    assert outputs["Update the tracks"].value == last.taps["correct"]


def test_a_part_is_opened_by_its_name(cli):
    def drawn(*arguments):
        assert cli("draw", "track-people", "-o", "a.svg", *arguments).exit_code == 0
        return set(svg_texts(Path("a.svg").read_bytes()))

    inner = {"manage", "predict", "clock"}
    assert drawn() & inner == set()
    assert drawn("--open", "tracker") & inner == {"manage"}
    assert drawn("--open", "tracker/motion") & inner == {"manage", "predict"}
    assert drawn("--open", "all") & inner == inner


def test_a_graph_that_cannot_work_is_drawn_but_not_run(cli, sequence):
    Path("g.yaml").write_text("extends: mix\nnodes: {detector: {type: detect.edgelets}}")
    drawing = cli("draw", "g.yaml")
    assert (drawing.exit_code, "one box for each object" in drawing.stderr) == (0, True)
    assert "detect.edgelets" in svg_texts(Path("g.svg").read_bytes())
    assert cli("draw", "g.yaml", "-o", "a.svg", "--run", sequence, "--frame", "3").exit_code == 2
