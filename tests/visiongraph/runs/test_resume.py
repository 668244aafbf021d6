"""`--resume` skips only what is current, and replaces only what it makes again."""

import json
import os
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest

from benchmarks.support.common import COMMAND
from tests.support import write_video
from tests.web import WebServer, write_noise

NODES = """
import time
from pathlib import Path
from visiongraph import Frame, Image, Node, Param, Tracks

class Walker(Node):
    model: Path = Param()
    hook: str = Param("")

    def process(self, image: Image, frame: Frame, mask: Image | None = None) -> Tracks:
        if self.has_folder:
            with (self.folder / "log.txt").open("a") as log:
                print(frame.index, file=log)
        if frame.index == 6 and Path("fail").exists():
            raise ValueError("asked to")
        while frame.index == 6 and Path("wait").exists():
            Path("waiting").touch()
            time.sleep(0.01)
        x = 5 * frame.index + int(self.model.read_text())
        return Tracks([[x, 10, x + 8, 30]], [1])
"""
GRAPH = """
imports: [./walker.py]
inputs: {image: Image, mask: optional(Image)}
nodes:
  walker: {type: Walker, inputs: {image: image, mask: mask}, params: {model: ./model.txt}}
  lines: {type: analyse.lines, inputs: {tracks: walker}, params: {lines: {door: [16, 0, 16, 48]}}}
  tables: {type: analyse.tables, inputs: {tally: lines}}
  rows: {type: analyse.track_table, inputs: {tracks: walker, image: image}}
outputs: {tracks: walker}
"""
OPTIONS = "--out", "out", "--workers", "1"


@pytest.fixture
def run(cli):
    for name, text in (("walker.py", NODES), ("g.yaml", GRAPH), ("model.txt", "0")):
        Path(name).write_text(text)
    for name, level in (("a.mp4", 50), ("b.mp4", 90), ("mask.mp4", 200)):
        write_video(name, [level] * 10)
    return lambda *words: cli("run", "g.yaml", *words, *OPTIONS)


def contents(folder="out"):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def results(folder="out"):
    return {n: data for n, data in contents(folder).items() if not n.endswith((".json", ".html"))}


def record(folder="out"):
    return json.loads(Path(folder, "run.json").read_text())


def failed(run, *words):
    Path("fail").touch()
    assert run(*words).exit_code == 1
    Path("fail").unlink()


def assert_refused(run, words, message):
    before, done = contents(), run(*words, "--resume")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
    assert contents() == before


def waiting_run(*inputs):
    """It has written six frames, and goes on once the file `wait` is gone."""
    Path("wait").touch()
    process = subprocess.Popen([*COMMAND, "run", "g.yaml", *inputs, *OPTIONS])
    while not Path("waiting").exists():
        assert process.poll() is None
        time.sleep(0.02)
    return process


def test_a_run_that_goes_on_is_left_alone_and_once_killed_is_done_again(run):
    run("a.mp4")
    whole = results(Path("out").rename("whole"))
    with waiting_run("a.mp4") as process:
        try:
            assert_refused(run, ["a.mp4"], "a run is still going in out")
        finally:
            process.kill()
    Path("wait").unlink()
    mine = {"notes.txt": b"mine", "track-table/mine.jpg": b"mine too"}
    for name, data in mine.items():
        Path("out", name).write_bytes(data)
    assert run("a.mp4", "--resume").exit_code == 0
    assert results() == whole | mine
    assert not Path("out/replaced").exists()


def test_a_batch_that_goes_on_is_left_alone_and_once_killed_is_done_again(run):
    with waiting_run("a.mp4", "b.mp4") as process:
        try:
            assert_refused(run, ["a.mp4", "b.mp4"], "a run is still going in out")
        finally:
            process.kill()
    Path("wait").unlink()
    assert run("a.mp4", "b.mp4", "--resume").exit_code == 0
    assert sorted(path.name for path in Path("out").iterdir()) == [
        *("a", "b", "index.html", "summary.csv")
    ]


def test_the_result_of_a_pipe_is_never_replaced(run):
    write_noise("a.ts", 10)
    os.mkfifo("pipe")
    feeding = Path("pipe").write_bytes
    threading.Thread(target=feeding, args=[Path("a.ts").read_bytes()], daemon=True).start()
    failed(run, "pipe")
    assert record()["frames"] == 6
    for source in ("pipe", "a.ts"):
        assert_refused(run, [source], "cannot be made again")


def test_the_result_of_a_live_stream_is_never_replaced(run):
    write_noise("a.ts", 300)
    with WebServer(lengths=False) as server:
        run(f"{server.url}/a.ts", "--reconnect", "0")
        assert_refused(run, [f"{server.url}/a.ts"], "cannot be made again")


def test_an_unfinished_result_of_another_or_a_lost_input_stays(run):
    failed(run, "a.mp4")
    assert_refused(run, ["b.mp4"], "another input (a.mp4)")
    assert_refused(run, ["a.mp4", "--input", "mask=mask.mp4"], "another input")
    Path("a.mp4").unlink()
    assert_refused(run, ["a.mp4"], "there is no file")


def test_an_input_of_the_same_name_elsewhere_counts_only_with_the_same_content(run, cli):
    def run(*words):
        return cli("run", "motion", *words, *OPTIONS)

    run("a.mp4")
    os.chdir(shutil.copytree(".", "moved"))
    assert "complete already" in run("a.mp4", "--resume").stdout
    shutil.copy("b.mp4", "a.mp4")
    assert_refused(run, ["a.mp4"], "another input")


def test_a_batch_changes_nothing_if_one_folder_is_refused(run):
    failed(run, "a.mp4", "b.mp4")
    Path("other").mkdir()
    assert_refused(run, ["a.mp4", shutil.copy("mask.mp4", "other/b.mp4")], "another input")


@pytest.mark.parametrize("others", [[], ["b.mp4"]])
def test_a_file_that_was_partly_copied_is_run_again(run, others):
    folder = Path("out/c" if others else "out")
    size = write_noise("whole.ts", 40)
    Path("c.ts").write_bytes(Path("whole.ts").read_bytes()[: size * 6 // 10])
    run("c.ts", *others)
    part = record(folder)["frames"]
    (folder / "notes.txt").write_text("mine")
    shutil.copy("whole.ts", "c.ts")
    done = run("c.ts", *others, "--resume")
    assert "the input 'image' has changed" in done.stderr
    assert f"kept in {folder / 'replaced'}" in done.stderr
    assert record(folder / "replaced")["frames"] == part < record(folder)["frames"] == 40
    assert (folder / "notes.txt").read_text() == "mine"


CHANGES = {
    "model": (lambda: Path("model.txt").write_text("1"), []),
    "code": (lambda: Path("walker.py").write_text(NODES.replace("5 * ", "4 * ")), []),
    "further input": (lambda: shutil.copy("b.mp4", "mask.mp4"), []),
    "fps": (list, ["--fps", "3"]),
    "label": (list, ["--label", "{confidence}"]),
    "format": (list, ["--format", "coco"]),
    "tap": (list, ["--tap", "lines"]),
}


@pytest.mark.parametrize("case", CHANGES)
def test_after_any_change_the_result_is_that_of_a_fresh_run(run, case):
    change, options = CHANGES[case]
    words = "a.mp4", "--input", "mask=mask.mp4"
    run(*words)
    before = results()
    Path("a.mp4").touch()
    assert "complete already" in run(*words, "--resume").stdout
    change()
    done = run(*words, *options, "--resume")
    assert (done.exit_code, "out is out of date" in done.stderr) == (0, True), done.output
    assert "complete already" in run(*words, *options, "--resume").stdout
    assert results("out/replaced") == ({} if case in ("format", "tap") else before)
    shutil.rmtree("out/replaced", ignore_errors=True)
    resumed = results(Path("out").rename("resumed"))
    run(*words, *options)
    assert resumed == results()


def test_a_large_input_and_a_folder_of_pictures_are_seen_to_change(run, monkeypatch):
    from visiongraph.runs import origin

    monkeypatch.setattr(origin, "_MOST_BYTES_READ", 0)
    Path("in").mkdir()
    for number in range(3):
        Path(f"in/{number}.pgm").write_bytes(b"P5 64 48 255\n" + bytes(64 * 48))
    run("in")
    assert "complete already" in run("in", "--resume").stdout
    shutil.copy("in/0.pgm", "in/3.pgm")
    assert (run("in", "--resume").exit_code, record()["frames"]) == (0, 4)


def test_the_users_own_files_and_edits_are_never_lost(run):
    run("a.mp4", "--format", "jsonl")
    Path("out/tracks.csv").write_text("mine")
    assert_refused(run, ["a.mp4", "--format", "csv"], "tracks.csv")
    Path("out/tracks.txt").write_text("corrected")
    os.utime("out/tracks.txt", (time.time() + 5,) * 2)
    assert run("a.mp4", "--format", "coco", "--resume").exit_code == 0
    assert results("out/replaced") == {"tracks.txt": b"corrected"}
    assert {"tracks.csv", "tracks.jsonl", "tracks.coco.json"} < contents().keys()


def test_a_batch_does_not_write_over_a_page_of_the_user(run):
    Path("out").mkdir()
    Path("out/index.html").write_text("mine")
    assert_refused(run, ["a.mp4", "b.mp4"], "index.html")


def test_a_resumed_run_that_cannot_start_leaves_the_result_as_it_was(run):
    run("a.mp4")
    Path("walker.py").write_text(
        f"{NODES}\n    def start(self):\n        (self.folder / 'log.txt').touch()\n"
        "        raise ValueError('not today')\n"
    )
    before = contents()
    assert "not today" in run("a.mp4", "--resume").stderr
    assert contents() == before


def test_addresses_that_differ_in_a_hidden_value_are_told_apart(run):
    write_noise("web.mp4", 10)
    with WebServer(ranges=True) as server:
        first, second = (f"{server.url}/web.mp4?clip=hush{number}" for number in (1, 2))
        done = run(first, second, f"{server.url}/gone.mp4?clip=hush3", "--no-video")
        assert "2 of 3 complete" in done.stdout
        assert "hush" not in done.output
        assert not [name for name, data in contents().items() if b"hush" in name.encode() + data]
        assert_refused(run, [second, first, "--no-video"], "another input")
        assert run(first, second, "--no-video", "--resume").stdout.count("skipped") == 2
        write_noise("web.mp4", 12)
        assert run(first, second, "--no-video", "--resume").exit_code == 0
        assert record("out/127.0.0.1")["frames"] == 12


def test_an_address_in_a_parameter_is_hidden_and_still_told_apart(run, cli):
    first, second = (f"--set=walker.hook=http://127.0.0.1/?key=hush{n}" for n in (1, 2))
    assert run("a.mp4", first).exit_code == 0
    assert not [name for name, data in contents().items() if b"hush" in data]
    assert "complete already" in run("a.mp4", first, "--resume").stdout
    assert_refused(run, ["a.mp4", second], "another graph or setting")


@pytest.mark.parametrize("before", [[], ["check", "motion"]])
def test_an_address_in_the_wrong_place_is_not_repeated(cli, before):
    done = cli(*before, "http://127.0.0.1/a?key=hush")
    assert (done.exit_code, "key=***" in done.output, "hush" in done.output) == (2, True, False)


def as_0_2_0_wrote_it(**fields):
    old = {name: value for name, value in record().items() if name != "origin"}
    Path("out/run.json").write_text(json.dumps(old | fields))


def test_a_folder_of_0_2_0_is_skipped_run_again_or_refused(run):
    run("a.mp4")
    as_0_2_0_wrote_it()
    assert "complete already" in run("a.mp4", "--resume").stdout
    assert_refused(run, ["b.mp4"], "another input")
    os.utime("out/run.json", (1, 1))
    assert "a.mp4 has changed" in run("a.mp4", "--resume").stderr
    as_0_2_0_wrote_it(complete=False, node_files=[])
    assert (run("a.mp4", "--resume").exit_code, record()["complete"]) == (0, True)
    as_0_2_0_wrote_it(complete=False, inputs={"image": "0"})
    assert_refused(run, ["a.mp4"], "cannot be made again")
