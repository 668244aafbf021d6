import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.support import read_video, write_video
from visiongraph.runs.recorder import Recorder

TROUBLE = """
import time
from visiongraph import Frame, Image, InputError, Node, Param, Tracks

class Trouble(Node):
    at: int = Param(-1)
    pause: float = Param(0)
    model: bool = Param(True)

    def start(self):
        (self.folder / "mine.txt").touch()
        if not self.model:
            raise InputError("the model is missing.")

    def process(self, image: Image, frame: Frame) -> Tracks:
        self.warn("this is only a test")
        time.sleep(self.pause)
        if frame.index == self.at:
            raise ValueError("no luck")
        return Tracks([[1, 2, 30, 40]], [77])
"""


@pytest.fixture
def trouble(here):
    Path("trouble.py").write_text(TROUBLE)
    Path("trouble.yaml").write_text(
        "imports: [./trouble.py]\ninputs: {image: Image}\n"
        "nodes: {t: {type: Trouble, inputs: {image: image}}}\noutputs: {tracks: t}"
    )
    return "trouble.yaml"


def record(folder="out"):
    return json.loads(Path(folder, "run.json").read_text())


def rows(path="out/tracks.txt"):
    return np.loadtxt(path, delimiter=",", ndmin=2)


def test_a_run_writes_its_folder_and_a_summary(cli, sequence):
    result = cli(
        "run", "motion", sequence / "video.mp4", "--out", "out", "--set", "min_area=99", "--seed", 3
    )
    assert result.exit_code == 0
    assert "50 frames" in result.stdout
    run = record()
    assert max(run["node_seconds"], key=run["node_seconds"].get) in result.stdout
    assert (run["complete"], run["frames"], run["seed"], run["version"]) == (True, 50, 3, 1)
    assert run["graph"]["nodes"]["blobs"]["params"]["min_area"] == 99
    assert run["node_seconds"].keys() == run["graph"]["nodes"].keys()
    assert run["seconds"] > 0
    assert run["versions"]["numpy"] == np.__version__
    assert list(dict.fromkeys(rows()[:, 1])) == list(range(1, run["tracks"] + 1))
    assert len(read_video("out/overlay.mp4")) == 50


def test_frame_numbers_stay_those_of_the_input_and_a_warning_comes_once(cli, sequence, trouble):
    result = cli("run", trouble, sequence, "--out", "out", "--frames", "10:13", "--no-video")
    assert rows()[:, :2].tolist() == [[11, 1], [12, 1], [13, 1]]
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "mine.txt",
        "report.html",
        "run.json",
        "tracks.txt",
    ]
    assert result.stderr.count("only a test") == len(record()["warnings"]) == 1


def test_each_tap_gets_a_file(cli, sequence):
    taps = ["colour", "clean", "blobs.out", "tracker/match", "tracker"]
    cli("run", "motion", sequence, "--out", "out", *(f"--tap={tap}" for tap in taps))
    assert len(read_video("out/tap-colour.mp4")) == len(read_video("out/tap-clean.mp4")) == 50
    assert set(rows("out/tap-blobs.out.txt")[:, 1]) == {-1}
    assert len(Path("out/tap-tracker.match.jsonl").read_text().splitlines()) == 50
    assert "kalman_mean" in Path("out/tap-tracker.jsonl").read_text()


def test_several_inputs_get_a_folder_each(cli, trouble):
    for folder, count in (("a", 2), ("b", 3)):
        Path(folder).mkdir()
        write_video(f"{folder}/clip.mp4", [0] * count)
    assert cli("run", trouble, "a/clip.mp4", "b/clip.mp4", "--out", "out").exit_code == 0
    assert [record(folder)["frames"] for folder in ("out/clip", "out/clip-2")] == [2, 3]


def test_an_earlier_result_is_kept(cli, sequence, trouble):
    for _ in range(2):
        assert cli("run", trouble, sequence, "--frames", ":2").exit_code == 0
    assert sorted(path.name for path in Path("runs").iterdir()) == [
        "trouble-walk",
        "trouble-walk-2",
    ]
    result = cli("run", trouble, sequence, "--out", "runs/trouble-walk")
    assert (result.exit_code, record("runs/trouble-walk")["frames"]) == (2, 2)
    assert "already holds a result" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("motion gone.mp4", "there is no file or folder gone.mp4"),
        ("motion empty.mp4", "is empty"),
        ("motion notes.mp4", "cannot be read as a video"),
        ("motion notes.txt", "video"),
        ("motion nothing", "has no pictures"),
        ("moton good.mp4", "Did you mean 'motion'"),
        ("notes.txt good.mp4", "notes.txt:1:1: this file is not a graph"),
        ("good.mp4 good.mp4", "is not a text file"),
        ("motion good.mp4 --set min_area", "write it as --set NAME=VALUE"),
        ("motion good.mp4 --set min_area=-4", "--set min_area=-4: node 'blobs'"),
        ("motion good.mp4 --set area=4", "Did you mean 'min_area'"),
        ("motion good.mp4 --frames 3", "For the first 3 frames, give :3"),
        ("motion good.mp4 --frames 7:9", "none of the 2 frames"),
        ("motion good.mp4 --fps nan", "positive"),
        ("motion good.mp4 --tap blob", "Did you mean 'blobs'"),
        ("motion good.mp4 --input zone=good.mp4", "no input 'zone'"),
        ("trouble.yaml good.mp4 --set t.model=false", "the model is missing"),
    ],
)
def test_a_mistake_exits_2_with_one_line_and_leaves_nothing(cli, trouble, arguments, message):
    write_video("good.mp4", [0, 0])
    Path("empty.mp4").touch()
    Path("nothing").mkdir()
    for name in ("notes.mp4", "notes.txt"):
        Path(name).write_text("Some plain words.\n" * 500)
    result = cli("run", *arguments.split(), "--out", "new/out")
    assert result.exit_code == 2
    [line] = result.stderr.splitlines()
    assert message in line
    assert not Path("new").exists()


@pytest.mark.parametrize("workers", [1, 3])
def test_a_failing_node_leaves_the_finished_frames(cli, sequence, trouble, workers):
    result = cli("run", trouble, sequence, "--out", "out", "--set", "t.at=20", "--workers", workers)
    assert result.exit_code == 1
    assert "node 't' failed on frame 20: ValueError: no luck" in result.stderr
    assert 'raise ValueError("no luck")' in result.stderr
    assert "scheduler.py" not in result.stderr
    assert record()["complete"] is False
    assert record()["frames"] == len(rows()) == len(read_video("out/overlay.mp4")) == 20


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_while_the_first_frame_is_written_still_reports_it(
    cli, sequence, trouble, workers, monkeypatch
):
    write = Recorder.write

    def write_and_interrupt(self, *arguments):
        drawn = write(self, *arguments)
        if self.frames == 1:
            signal.raise_signal(signal.SIGINT)
        return drawn

    monkeypatch.setattr(Recorder, "write", write_and_interrupt)
    arguments = ("--out", "out", "--set", "t.pause=0.05", "--workers", workers)
    result = cli("run", trouble, sequence, *arguments)
    assert result.exit_code == 130
    assert re.match(rf"{len(rows())} frames? in ", result.stdout)
    assert "Its finished frames are in out" in result.stderr


@pytest.mark.parametrize(
    ("number", "workers"), [(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGTERM, 2)]
)
def test_ctrl_c_leaves_a_playable_video_and_whole_rows(sequence, trouble, number, workers):
    command = [sys.executable, "-m", "visiongraph", "run", trouble, sequence, "--out", "out"]
    command += ["--set", "t.pause=0.2", "--workers", str(workers)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        tracks = Path("out/tracks.txt")
        while process.poll() is None and not (tracks.exists() and tracks.stat().st_size):
            time.sleep(0.02)
        process.send_signal(number)
        said, errors = process.communicate(timeout=60)
    assert "Traceback" not in errors
    assert re.match(rf"{record()['frames']} frames? in ", said)
    assert process.returncode == 130
    assert (record()["complete"], record()["error"]) == (False, "interrupted")
    assert 0 < record()["frames"] == len(rows()) == len(read_video("out/overlay.mp4")) < 50
