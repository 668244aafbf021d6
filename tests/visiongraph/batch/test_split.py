import json
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import pytest

from visiongraph import Frame, InputError, NodeError, Tracks, run_to_folder
from visiongraph.batch.split import advice
from visiongraph.batch.split.cut import crossing_ports
from visiongraph.batch.split.joining import Joiner
from visiongraph.graph import build_graph
from visiongraph.labels import read_tracks
from visiongraph.media.video_in import VideoFile

RELEASE = pytest.mark.release
FPS, FRAMES = 5, 240
NODES = """
import os, signal
from pathlib import Path
from visiongraph import Detections, Frame, Node, Tracks

def note(name, frame):
    with open(name, "a") as file:
        print(frame.index, file=file)

class Before(Node):
    def process(self, detections: Detections, frame: Frame) -> Detections:
        note("before.log", frame)
        if frame.index == 235 and Path("fault").exists():
            raise ValueError("as planned")
        if frame.index == 140 and Path("fuse").exists():
            Path("fuse").unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        if Path("write").exists():
            (self.folder / "mine.txt").touch()
        self.warn("said once")
        return detections

class After(Node):
    def process(self, tracks: Tracks, frame: Frame) -> Tracks:
        note("after.log", frame)
        return tracks
"""
GRAPH = """
imports: [./mine.py]
inputs: {detections: Detections}
nodes:
  before:  {type: Before, inputs: {detections: detections}}
  tracker: {type: parts/kalman-tracker, inputs: {detections: before}}
  tracker/manage: {params: {keep_seconds: 30}}
  smooth:  {type: refine.smooth, inputs: {tracks: tracker}}
  after:   {type: After, inputs: {tracks: smooth}}
  lines:   {type: analyse.lines, inputs: {tracks: after}, params: {lines: {at: [340, 0, 340, 900]}}}
outputs: {tracks: after, lines: lines}
"""
# Seams lie at the frames 80 and 160. Each lane has a speed, and the frames on which it is seen.
LANES = [
    (3, range(FRAMES)),
    (1.5, range(FRAMES)),
    (0, [*range(76), *range(85, FRAMES)]),
    # This one is hidden during all that the last piece sees before its seam.
    (0, [*range(105), *range(185, FRAMES)]),
    (2, range(79, 161)),
    (2, range(160, 200)),
]


def run(out, **options):
    options = {"fps": FPS, "workers": 1, "split": 16} | options
    return run_to_folder("g.yaml", "boxes.txt", out, **options)[0]


def results(folder):
    paths = (path for path in Path(folder).iterdir() if path.stem not in ("run", "report"))
    return {path.name: path.read_bytes() for path in paths}


def logged(name):
    frames = list(map(int, Path(f"{name}.log").read_text().split()))
    Path(f"{name}.log").unlink()
    return frames


@pytest.fixture
def files(here):
    rows = [
        f"{frame + 1},-1,{80 + speed * frame},{130 * lane},40,100,1\n"
        for lane, (speed, frames) in enumerate(LANES)
        for frame in frames
    ]
    for name, text in (("boxes.txt", "".join(rows)), ("mine.py", NODES), ("g.yaml", GRAPH)):
        Path(name).write_text(text)


@pytest.mark.parametrize("frames", [slice(None), pytest.param(slice(-215, 230, 2), marks=RELEASE)])
def test_every_lane_keeps_one_id_and_all_after_the_tracker_runs_once(files, frames):
    whole = run("whole", split=None, frames=frames)
    logged("after")
    joined = run("joined", frames=frames, taps=["tracker"])
    assert logged("after") == list(range(FRAMES)[frames])
    assert joined.record["counts"] == whole.record["counts"]
    assert sum(joined.record["counts"]["lines"]["at"].values()) == 3
    assert [w for w in joined.record["warnings"] if "once" in w] == ["node 'before': said once"]
    found, expected = (read_tracks(Path(name, "tracks.txt")) for name in ("joined", "whole"))
    assert found.keys() == expected.keys()
    for index, tracks in found.items():
        assert sorted(tracks.ids) == sorted(expected[index].ids)
    rows = [row for tracks in found.values() for row in tracks]
    lanes = {(round(row.boxes[0, 1] / 130), row.ids[0]) for row in rows}
    assert len(lanes) == len(dict(lanes)) == joined.record["tracks"] == len(LANES)
    assert not list(Path("joined").glob(".*"))


@pytest.mark.parametrize(
    "pool", [{"processes": 2}, pytest.param({"cluster": "local"}, marks=RELEASE)]
)
def test_a_killed_worker_costs_one_piece_and_the_bytes_stay_the_same(files, pool):
    run("one")
    once = logged("before")
    Path("fuse").touch()
    run("two", **pool, workers=2)
    assert not Path("fuse").exists()
    assert results("two") == results("one")
    if "processes" in pool:
        assert logged("before").count(0) == once.count(0) == 1


def fail_in_the_last_piece():
    Path("fault").touch()
    with pytest.raises(NodeError, match=r"'before' failed on frame 235.*as planned"):
        run("out")
    assert json.loads(Path("out/run.json").read_text())["frames"] > 150
    Path("fault").unlink()
    logged("before")


def starts_of_pieces():
    frames = logged("before")
    return [frame for before, frame in pairwise([None, *frames]) if before != frame - 1]


def test_resuming_keeps_the_pieces_that_are_whole(files):
    fail_in_the_last_piece()
    first = min(Path("out/.pieces").iterdir())
    first.write_bytes(first.read_bytes()[:-99])
    run("out", resume=True)
    assert starts_of_pieces() == [0, 110]
    run("fresh")
    assert results("out") == results("fresh")
    assert run("out", resume=True).status == "skipped"
    assert run("out", resume=True, split=None).status == "complete"


@pytest.mark.parametrize(
    ("options", "file", "text"),
    [
        ({}, "boxes.txt", "9,-1,900,900,40,100,1\n"),
        pytest.param({}, "mine.py", "X = 1\n", marks=RELEASE),
        pytest.param({"seed": 1}, "other", "", marks=RELEASE),
        pytest.param({"params": {"tracker/manage.keep_seconds": 29}}, "other", "", marks=RELEASE),
    ],
)
def test_resuming_makes_all_pieces_again_after_a_change(files, options, file, text):
    fail_in_the_last_piece()
    with Path(file).open("a") as stream:
        stream.write(text)
    run("out", resume=True, **options)
    assert starts_of_pieces() == [0, 30, 110]


def test_a_run_without_tracks_still_says_where_they_ended(files):
    record = run("out", params={"tracker/manage.min_score": 2}, frames=slice(100)).record
    assert record["no_tracks"]["node"] == "tracker/manage"


def test_a_video_is_decoded_again_only_for_its_pictures(here, sequence, monkeypatch):
    decoded, samples, opened = [], VideoFile.samples, VideoFile.__init__

    def counted(video, wanted):
        for sample in samples(video, wanted):
            decoded.append(sample.index)
            yield sample

    def overstated(video, *arguments, **keywords):
        opened(video, *arguments, **keywords)
        video.length = 200

    monkeypatch.setattr(VideoFile, "samples", counted)
    monkeypatch.setattr(VideoFile, "__init__", overstated)
    options = {"split": 3, "workers": 1}
    [bare] = run_to_folder("motion", [sequence / "video.mp4"], "bare", video=False, **options)
    assert (bare.record["frames"], decoded.count(10)) == (50, 2)
    decoded.clear()
    run_to_folder("motion", sequence / "video.mp4", "drawn", taps=["small"], **options)
    assert decoded.count(10) == 3
    assert VideoFile(Path("drawn/overlay.mp4")).count() == 50
    assert results("drawn")["tracks.txt"] == results(bare.folder)["tracks.txt"] != b""


@pytest.mark.parametrize(
    ("name", "ports"),
    [
        ("count", "refine/fill"),
        ("track-faces", "refine/fill"),
        ("motion", "tracker/manage"),
        (
            "redact",
            "faces/search faces/search.faint tracker/extend tracker/is_cut upright/turn.turn",
        ),
    ],
)
def test_the_pieces_end_with_the_last_tracks(name, ports):
    graph = build_graph(name, {})
    assert " ".join(map(str, crossing_ports(graph, graph.outputs.values()))) == ports


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("follow", "v.mp4", "--set", "boxes=1,1,20,20"), "node 'given' (detect.given) must see"),
        (("redact", "v.mp4", "--set", "keep=[1]"), "`keep` of node 'cover'"),
        (("motion", "-"), "is a camera, stream or pipe"),
        (("motion", "a.png"), "photos"),
        (("motion", "v.mp4", "--cache"), "--split and --cache"),
        (("motion", "v.mp4", "--split", "nan"), "positive number of seconds"),
    ],
)
def test_what_cannot_be_split_is_refused(cli, arguments, words):
    cv2.imwrite("a.png", np.zeros((64, 64, 3), np.uint8))
    done = cli("run", "--split", 10, "--out", "out", *arguments)
    assert done.exit_code
    assert words in " ".join(done.stderr.split())
    assert not Path("out").exists()


def test_a_node_that_writes_before_the_tracker_is_refused(files):
    Path("write").touch()
    with pytest.raises(InputError, match=r"node 'before' \(Before\) writes files"):
        run("out")


def test_ids_go_by_who_is_who_at_the_seam():
    """The later piece swaps two people early in the overlap, and has a track that ends there."""

    def row(index, ids):
        boxes = [[100 * lane, 0, 100 * lane + 50, 100] for lane in range(len(ids))]
        return Frame(index, index / 10, 0.1), Tracks(boxes, ids)

    joiner = Joiner(1)
    for index in range(120):
        joiner.remember(joiner.renamed(row(index, [4, 5, 6])))
    later = [row(i, [2, 1, 3] if i < 85 else [1, 2, 7, 4][: 3 + (i > 99)]) for i in range(130)]
    joiner.cross_seam(later, 10.0)
    assert joiner.renamed(later[100])[1].ids.tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("cores", "arguments", "times"),
    [(2, ("--fps", 0.01), 1), (1, ("--fps", 0.01), 0), (2, (), 0)],
)
def test_a_long_file_is_told_of_the_option(cli, sequence, monkeypatch, cores, arguments, times):
    monkeypatch.setattr(advice, "cores", lambda: cores)
    done = cli("run", "motion", sequence / "video.mp4", "--frames", ":4", "--no-video", *arguments)
    assert (done.exit_code, done.stderr.count("--split")) == (0, times)
