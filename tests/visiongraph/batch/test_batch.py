import csv
import json
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.support.common import COMMAND
from visiongraph.batch import pools
from visiongraph.batch.graph_source import GraphSource

# It kills its own process in mid-video, for as long as a file `fuse-*` can be burnt.
FRAGILE = """
import os, signal, time
from pathlib import Path
from visiongraph import Frame, Image, Param, as_node
from when import FRAME

@as_node
def fragile(image: Image, frame: Frame, folder: Path = Param(), pause: float = Param(0.0)) -> Image:
    time.sleep(pause)
    for fuse in folder.glob("fuse-*") if frame.index == FRAME else ():
        try:
            fuse.unlink()
        except FileNotFoundError:
            continue
        os.kill(os.getpid(), signal.SIGKILL)
    return image
"""
GRAPH = """
extends: motion
imports: [./fragile.py]
nodes:
  risk: {type: fragile, inputs: {image: image}, params: {folder: ..}}
  small: {inputs: {image: risk}}
"""
RUN = "run", "mine/g.yaml", "a/walk.mp4", "b/walk.mp4", "c.mp4", "--no-video"
FOLDERS = "walk", "walk-2", "c"


@pytest.fixture
def expected(cli, sequence):
    """The tracks of a plain run."""
    for name in ("mine", "a", "b"):
        Path(name).mkdir()
    for name, text in (("g.yaml", GRAPH), ("fragile.py", FRAGILE), ("when.py", "FRAME = 25")):
        Path("mine", name).write_text(text)
    for name in RUN[2:5]:
        shutil.copy(sequence / "video.mp4", name)
    cli(*RUN[:3], "--no-video", "--out", "plain")
    return Path("plain/tracks.txt").read_bytes()


def command(*arguments):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120
    )


def statuses():
    return [
        row["status"] for row in csv.DictReader(Path("out/summary.csv").read_text().splitlines())
    ]


def assert_whole(expected):
    assert sorted(path.name for path in Path("out").iterdir()) == sorted(
        [*FOLDERS, "summary.csv", "index.html"]
    )
    assert {Path("out", name, "tracks.txt").read_bytes() for name in FOLDERS} == {expected} != {b""}


def test_a_bad_video_is_reported_and_resume_does_only_what_is_left(cli, expected):
    Path("b/walk.mp4").write_text("no video")
    done = cli(*RUN, "--out", "out", "--workers", 1)
    assert (done.exit_code, "error: b/walk.mp4" in done.stderr) == (1, True)
    assert statuses() == ["complete", "failed", "complete"]
    assert "Add --resume" in cli(*RUN, "--out", "out").stderr
    assert (
        "another graph or setting"
        in cli(*RUN, "--out", "out", "--resume", "--set", "min_area=9").stderr
    )

    shutil.copy("c.mp4", "b/walk.mp4")
    record = Path("out/c/run.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"complete": False}))
    assert cli(*RUN, "--out", "out", "--resume", "--workers", 1).exit_code == 0
    assert statuses() == ["skipped", "complete", "complete"]
    assert_whole(expected)


def test_a_killed_process_costs_a_retry(expected):
    Path("fuse-1").touch()
    done = command(*RUN, "--out", "out", "--processes", 2)
    assert (done.returncode, Path("fuse-1").exists()) == (0, False), done.stderr
    assert_whole(expected)


def test_ctrl_c_stops_the_processes_and_leaves_nothing_complete(expected):
    arguments = *RUN, "--out", "out", "--processes", "2", "--set", "risk.pause=0.2"
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as batch:
        while batch.poll() is None and len(list(Path("out").glob(".*/tracks.txt"))) < 2:
            time.sleep(0.05)
        batch.send_signal(signal.SIGINT)
        assert "Traceback" not in batch.communicate(timeout=20)[1]
    assert batch.returncode == 130
    assert not any(
        json.loads(file.read_text())["complete"] for file in Path("out").glob("*/run.json")
    )


def test_a_graph_travels_with_its_files_and_leaves_its_data_where_it_is(here, expected):
    Path("mine/outer.yaml").write_text("extends: count-people")
    source = GraphSource("mine/outer.yaml", {"tracker": "./mine/g.yaml"}).packed()
    shutil.rmtree("mine")
    with source.unpacked() as graph:
        assert graph.nodes["tracker/risk"].params["folder"] == here.resolve()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers, in a folder of their own."""
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address = f"tcp://127.0.0.1:{port}"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    worker = [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack:
        for words in ([*dask, "scheduler", "--port", str(port), *local], worker, worker):
            folder = tmp_path_factory.mktemp("dask")
            process = stack.enter_context(
                subprocess.Popen(words, cwd=folder, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
        yield address


def test_a_cluster_gives_the_same_bytes_with_a_worker_killed(cli, expected, cluster, sequence):
    Path("fuse-1").touch()
    done = command(*RUN, "--out", "out", "--cluster", cluster)
    assert (done.returncode, Path("fuse-1").exists()) == (0, False), done.stderr
    assert_whole(expected)
    sweep = "sweep", "mine/g.yaml", sequence, "--grid", "min_area=50,900"
    assert cli(*sweep, "--out", "here", "--processes", 1).exit_code == 0
    assert command(*sweep, "--out", "there", "--cluster", cluster).returncode == 0
    assert Path("here/results.csv").read_bytes() == Path("there/results.csv").read_bytes()


def test_a_local_cluster_and_an_unreachable_one(cli, expected, monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = cli(*RUN, "--out", "out", "--cluster", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert (done.exit_code, "no Dask scheduler answers" in done.stderr) == (2, True), done.stderr
    assert not Path("out").exists()
    done = command(*RUN, "--out", "out", "--cluster", "local")
    assert done.returncode == 0, done.stderr
    assert_whole(expected)
