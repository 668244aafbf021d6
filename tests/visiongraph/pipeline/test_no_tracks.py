import json
import re
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import write_video
from visiongraph import Detections, Frame, Image, Node, Param, Status, Tracks, as_node


@as_node
def spot(image: Image, min_light: int = Param(100)) -> Detections:
    return Detections([[10, 10, 30, 40]], 0.5)[: int(image.pixels.mean() >= min_light)]


@as_node
def keep_large(detections: Detections, min_width: float = Param(1.0)) -> Detections:
    return detections[detections.boxes[:, 2] - detections.boxes[:, 0] >= min_width]


class Number(Node):
    min_score: float = Param(0.1)
    confirm_frames: int = Param(2)

    def process(self, detections: Detections, before: Tracks, frame: Frame) -> Tracks:
        boxes = detections.boxes[detections.scores >= self.min_score]
        status = Status.CONFIRMED if frame.index >= self.confirm_frames else Status.TENTATIVE
        return Tracks(boxes, range(len(boxes)), status=status)


@as_node
def paint(tracks: Tracks, detections: Detections) -> Tracks:
    return tracks


@as_node
def keep_tall(tracks: Tracks, min_height: float = Param(1.0)) -> Tracks:
    return tracks[tracks.boxes[:, 3] - tracks.boxes[:, 1] >= min_height]


STRANGERS = """
inputs: {image: Image}
params: {sureness: 0.1}
nodes:
  look:   {type: spot, inputs: {image: image}}
  large:  {type: keep_large, inputs: {detections: look}}
  number:
    type: Number
    inputs: {detections: large, before: previous(paint)}
    params: {min_score: $sureness}
  paint:  {type: paint, inputs: {tracks: number, detections: large}}
  tall:   {type: keep_tall, inputs: {tracks: paint}}
  last:   {type: keep_tall, inputs: {tracks: tall}}
outputs: {things: last}
"""
NODES = spot, keep_large, Number, paint, keep_tall
FRAMES = [np.full((48, 64, 3), 128, np.uint8)] * 12


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"look.min_light": 200}, r"'look' \(spot\) detected nothing.* look.min_light \(now 200\)"),
        ({"large.min_width": 50}, r"'large' \(keep_large\) dropped every.* large.min_width"),
        ({"sureness": 0.9}, r"12 detections, the best scoring 0.5, but node 'number'.* began no"),
        ({"number.confirm_frames": 99}, r"'number' \(Number\) confirmed none.*confirm_frames"),
        ({"tall.min_height": 50}, r"had tracks, but node 'tall' \(keep_tall\) withheld them all"),
    ],
)
@pytest.mark.parametrize("form", ["pull", "push"])
def test_a_strangers_graph_says_where_things_vanished(load, caplog, params, message, form):
    graph = load(STRANGERS, *NODES, params=params)
    if form == "pull":
        list(graph.run(FRAMES))
    else:
        with graph.open() as stream:
            for frame in FRAMES:
                stream.push(frame)
    [warning] = caplog.messages
    assert re.match(f"No tracks: .*{message}", warning)


def test_the_suggested_setting_works_and_a_run_with_tracks_says_nothing(load, caplog):
    list(load(STRANGERS, *NODES, params={"sureness": 0.9}).run(FRAMES))
    name, value = re.search(r"--set (\w+)=(0\.\d+)", caplog.text).groups()
    caplog.clear()
    *_, last = load(STRANGERS, *NODES, params={name: float(value)}).run(FRAMES)
    assert (len(last["things"]), caplog.messages) == (1, [])


def test_a_run_that_is_stopped_early_says_nothing_and_a_short_one_says_so(load, caplog):
    with load(STRANGERS, *NODES).run(FRAMES) as run:
        next(run)
    assert caplog.messages == []
    list(load(STRANGERS, *NODES).run(FRAMES[:1]))
    assert "was 1 detection," in caplog.text
    assert "only 1 frame," in caplog.text


@pytest.mark.parametrize(
    ("graph", "advice"),
    [
        ("people", "`track-people`"),
        ("faces", "`track-faces`"),
        ("count-people", "--set tracker=track-people"),
        ("around.yaml", "`track-people`"),
        ("motion", "its mask 'clean' was empty"),
    ],
)
def test_the_summary_the_record_and_the_report_all_tell(cli, graph, advice):
    Path("around.yaml").write_text(
        "inputs: {image: Image}\nnodes: {inner: {type: people, inputs: {image: image}}}\n"
        "outputs: {tracks: inner}\n"
    )
    result = cli("run", graph, write_video("wall.mp4", [90] * 12), "--out", "out")
    record = json.loads(Path("out/run.json").read_text())
    assert (result.exit_code, record["no_tracks"]["stage"]) == (0, "no detections")
    for text in (result.stdout, record["warnings"][-1], Path("out/report.html").read_text()):
        assert "No tracks: " in text
        assert advice in text


def test_a_setting_that_was_given_is_not_advised(data, caplog):
    list(visiongraph.load("count-people", {"tracker": "track-people"}).run(FRAMES[:2]))
    assert "No tracks: " in caplog.text
    assert "--set tracker=" not in caplog.text


def faint(image: Image) -> Detections:
    return Detections([[10, 10, 30, 40]], 0.3)


@pytest.mark.parametrize(
    ("graph", "params"),
    [
        ("track-people", {}),
        ("count", {}),
        ("track-faces", {}),
        ("track-people", {"tracker": "bytetrack"}),
        ("track-people", {"tracker": "track-detections"}),
    ],
)
def test_the_score_that_a_built_in_graph_advises_gives_tracks(caplog, graph, params):
    params = params | {"detector": faint}
    list(visiongraph.load(graph, params).run(FRAMES * 4))
    # The graph's own advice is of a model, which this detector has not.
    [(name, value)] = re.findall(r"--set (\S+)=([\w.-]*\w)", caplog.text)
    results = visiongraph.load(graph, params | {name: float(value)}).run(FRAMES * 4)
    assert any(len(result["tracks"]) for result in results)


@pytest.mark.parametrize("graph", ["mix", "track-people"])
def test_lowering_the_named_settings_gives_tracks(caplog, graph):
    params = {"detector": faint, "tracker": "sort", "tracker/manage.confirm_hits": 99}
    params["tracker/manage.min_score"] = 0.1
    list(visiongraph.load(graph, params).run(FRAMES * 4))
    lowered = dict.fromkeys(re.findall(r"(\S+) \(now ", caplog.text), 0)
    assert "tracker/manage.confirm_hits" in lowered
    params |= lowered | {"tracker/manage.confirm_hits": 1}
    assert any(len(result["tracks"]) for result in visiongraph.load(graph, params).run(FRAMES * 4))


@pytest.mark.parametrize(
    ("graph", "params"),
    [
        ("track-people", {}),
        ("count", {}),
        ("count", {"tracker": "track-people"}),
        ("count", {"tracker": "motion"}),
        ("count", {"detector": "parts/motion-detector"}),
        ("count-people", {}),
    ],
)
def test_each_setting_that_is_advised_is_taken(data, caplog, graph, params):
    list(visiongraph.load(graph, params).run(FRAMES[:2]))
    assert "No tracks: " in caplog.text
    advised = re.findall(r"--set (\S+)=([\w-]+)", caplog.text)
    for name, value in advised + [(name, 0) for name in re.findall(r"(\S+) \(now ", caplog.text)]:
        assert visiongraph.load(graph, params | {name: value})


def test_a_node_that_only_gathers_boxes_is_not_blamed(data, cli):
    cv2.imwrite("wall.png", FRAMES[0])
    assert (
        "'faces/search' (detect.yunet_scales) detected" in cli("run", "redact", "wall.png").output
    )


def test_a_batch_and_a_cached_run_tell_too(cli, monkeypatch):
    monkeypatch.setenv("VISIONGRAPH_CACHE", "cache")
    videos = [write_video(name, [90] * 12) for name in ("a.mp4", "b.mp4")]
    result = cli("run", "people-live", *videos, "--processes", 1, "--cache")
    assert result.stderr.count("No tracks: ") == 2
    assert "No tracks: " in cli("run", "people-live", "a.mp4", "--cache").stdout


def test_an_input_too_short_for_a_refiner_says_so(load, caplog):
    text = "inputs: {x: Tracks}\nnodes: {long: {type: refine.drop_short, inputs: {tracks: x}}}\n"
    graph, one = load(text + "outputs: {tracks: long}"), Tracks([[0, 0, 9, 9]], [1])
    list(graph.run([one] * 15))
    assert not caplog.records
    list(graph.run([one] * 14))
    assert re.search(r"only 14 frames.*long.min_frames \(now 15\)", caplog.text)


def test_an_empty_file_of_detections_is_named(here, caplog):
    list(visiongraph.load("track-detections").run([Detections.empty()] * 3))
    assert "the input 'detections' holds no boxes" in caplog.text


def test_a_tracker_that_only_guides_the_detector_is_not_blamed(caplog):
    list(visiongraph.load("people-live").run([np.full((90, 120, 3), 90, np.uint8)] * 3))
    assert "No tracks" in caplog.text
    assert "detector/faces" not in caplog.text
