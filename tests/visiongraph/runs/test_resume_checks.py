"""`--resume` misses no lost file, and never applies a choice to an input that has changed."""

import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest

from tests.support import write_video

NODES = """
import os
from visiongraph import Frame, Image, Node, Param, Tracks

class Pick(Node):
    ids: list[int] = Param([], per_input=True)
    found: int = Param(1)

    def process(self, image: Image, frame: Frame) -> Tracks:
        if frame.index == 2 and os.path.exists("fail"):
            raise ValueError("asked to")
        return Tracks([[1, 1, 9, 9]] * self.found, range(self.found))

    def finish(self):
        (self.folder / "picked.txt").write_text("")

def same(image: Image) -> Image:
    return image
"""
GRAPH = """
imports: [./pick.py]
params: {chosen: []}
inputs: {image: Image}
nodes:
  pick: {type: Pick, inputs: {image: image}, params: {ids: $chosen}}
  same: {type: same, inputs: {image: image}}
outputs: {tracks: pick, video: same}
"""


@pytest.fixture
def run(cli):
    Path("pick.py").write_text(NODES)
    Path("g.yaml").write_text(GRAPH)
    write_video("a.mp4", [50] * 4)
    Path("photos").mkdir()
    for side, name in enumerate("ab", 30):
        cv2.imwrite(f"photos/{name}.png", np.full((side, 40, 3), 99, np.uint8))
    return lambda *words: cli("run", "g.yaml", *words, "--out", "out", "--workers", "1")


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("is_finished", [True, False])
@pytest.mark.parametrize("source", ["a.mp4", "photos"])
def test_a_choice_is_refused_once_its_input_has_changed(run, source, is_finished):
    shutil.copy("photos/a.png", "photos/c.png")
    if not is_finished:
        Path("fail").touch()
    run(source, "--set=chosen=[1]")
    Path("fail").unlink(missing_ok=True)
    write_video("a.mp4", [90] * 4)
    shutil.copy("photos/b.png", "photos/0.png")
    before, done = contents(), run(source, "--set=chosen=[1]", "--resume")
    assert (done.exit_code, "`chosen` may now mean" in done.stderr) == (2, True), done.output
    assert contents() == before


def test_a_choice_holds_while_only_the_output_changes(run):
    run("a.mp4", "--set=chosen=[1]")
    done = run("a.mp4", "--set=chosen=[1]", "--label={confidence}", "--resume")
    assert (done.exit_code, "--label has changed" in done.stderr) == (0, True), done.output


@pytest.mark.parametrize(
    ("source", "name", "is_emptied"),
    [
        ("a.mp4", "tracks.txt", False),
        ("a.mp4", "tracks.txt", True),
        ("a.mp4", "overlay.mp4", True),
        ("a.mp4", "video.mp4", False),
        ("a.mp4", "report.html", True),
        ("a.mp4", "picked.txt", False),
        ("photos", "pictures/b.png", False),
        ("photos", "overlay/a.png.jpg", True),
    ],
)
def test_a_lost_file_is_made_again(run, source, name, is_emptied):
    run(source)
    before, path = contents(), Path("out", name)
    path.write_bytes(b"") if is_emptied else path.unlink()
    done = run(source, "--resume")
    assert (done.exit_code, "out is out of date" in done.stderr) == (0, True), done.output
    assert {p: bool(data) for p, data in contents().items()} == {
        p: bool(data) for p, data in before.items()
    }
    assert "complete already" in run(source, "--resume").stdout


def test_a_file_that_was_always_empty_or_is_no_longer_wanted_is_not_lost(run):
    run("a.mp4", "--set=pick.found=0")
    assert not Path("out/tracks.txt").read_text()
    Path("out/overlay.mp4").unlink()
    assert "complete already" in run("a.mp4", "--set=pick.found=0", "--no-video", "--resume").stdout


def test_a_plain_retry_is_told_of_resume_only_if_the_result_is_unfinished(run):
    Path("fail").touch()
    run("a.mp4")
    Path("fail").unlink()
    assert "which is unfinished. Add --resume" in run("a.mp4").stderr
    assert run("a.mp4", "--resume").exit_code == 0
    done = run("a.mp4")
    assert (done.exit_code, "--resume" in done.stderr) == (2, False)
