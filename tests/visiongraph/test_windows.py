"""What can be simulated of Windows: its shells, its open files, its drives and its `terminate`."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path

import pytest

import visiongraph
from tests.support import ROOT
from visiongraph.batch.graph_source import GraphSource
from visiongraph.batch.pools import open_pool
from visiongraph.cli.patterns import as_a_shell_would
from visiongraph.storage.cache import Store


def test_patterns_are_expanded_unless_they_are_of_pictures(here, monkeypatch):
    monkeypatch.setenv("HOME", "/home/me")
    for name in ("v10.mp4", "v9.mp4", "[a].mp4", "1.png", "2.png"):
        Path(name).touch()
    given = [
        "run",
        "~/g.yaml",
        "v*.mp4",
        "*.png",
        "[a]*",
        "none*",
        "%04d.png",
        "http://h/?a=*",
        "--out=*",
    ]
    assert as_a_shell_would(given) == [
        *("run", "/home/me/g.yaml", "v9.mp4", "v10.mp4", "*.png", "[a].mp4"),
        *given[5:],
    ]


def test_typer_is_told_to_leave_patterns_alone(monkeypatch):
    from visiongraph.cli import app, main

    calls = []
    monkeypatch.setattr(app, "app", lambda *arguments, **options: calls.append(options))
    monkeypatch.setattr(os, "environ", dict(os.environ))
    main()
    assert calls[0]["windows_expand_args"] is False


@pytest.fixture
def locking(monkeypatch):
    """No file that is open can be removed, renamed or replaced."""
    if not Path("/proc/self/fd").is_dir():
        pytest.skip("open files cannot be listed here")

    def guarded(real, *paths, **options):
        held = []
        for link in Path("/proc/self/fd").iterdir():
            with suppress(OSError):
                held.append(link.readlink())
        for path in paths if not options.get("dir_fd") else ():
            if any(own.is_relative_to(Path(path).absolute()) for own in held):
                raise PermissionError(13, "used by another process", str(path))
        return real(*paths, **options)

    for name in ("unlink", "replace", "rename"):
        monkeypatch.setattr(os, name, partial(guarded, getattr(os, name)))


def test_the_cache_copes_with_files_that_are_open(here, sequence, locking, caplog):
    graph, store = visiongraph.load("motion"), Store("cache")
    with graph.run(sequence, cache="cache") as stopped:
        next(stopped)
        assert list(Path("cache").glob("*.draft"))
    assert not list(Path("cache").glob("*.draft"))
    writing = graph.run(sequence, cache="cache")
    first = next(writing)
    expected = [result["tracks"] for result in graph.run(sequence, cache="cache")]
    with graph.run(sequence, cache="cache") as reading:
        next(reading)
        assert [result["tracks"] for result in (first, *writing)] == expected
        store.trim(0)
        assert store.entries()
    assert (caplog.text, list(Path("cache").glob("*.draft"))) == ("", [])


def test_a_batch_and_a_failed_run_close_their_files_before_they_move_them(cli, sequence, locking):
    done = cli(
        "run", "motion", sequence, sequence, "--workers", 1, "--frames", ":5", "--out", "out"
    )
    assert "2 of 2 complete" in done.stdout
    assert cli("run", "people-onnx", sequence, "--out", "failed").exit_code == 2
    assert not Path("failed").exists()


def test_a_worker_that_is_stopped_closes_its_files_without_terminate(here, monkeypatch):
    from visiongraph.batch.batch import _run
    from visiongraph.runs.job import Options

    monkeypatch.setattr(BaseProcess, "terminate", BaseProcess.kill)
    Path("slow.py").write_text(
        "import time\nfrom visiongraph import Detections\n"
        "def slow(x: Detections) -> Detections:\n    time.sleep(0.02)\n    return x\n"
    )
    Path("g.yaml").write_text(
        "imports: [./slow.py]\ninputs: {x: Detections}\nnodes: "
        "{s: {type: slow, inputs: {x: x}}}\noutputs: {y: s}"
    )
    Path("det.txt").write_text("".join(f"{n},1,9,9,9,9\n" for n in range(1, 9000)))
    endless = partial(
        _run, GraphSource("g.yaml", {}).packed(), str(here / "det.txt"), here / "out", Options()
    )
    with open_pool(2, None) as pool:
        next(pool.run([endless, os.getpid]))
        for _ in range(600):
            if any(path.stat().st_size for path in here.glob(".out*/y.txt")):
                break
            time.sleep(0.05)
    record = json.loads(Path("out/run.json").read_text())
    assert (record["error"], record["frames"] > 0) == ("interrupted", True)


def test_a_graph_on_another_drive_is_named_by_its_whole_path(cli, monkeypatch):
    def on_another_drive(*paths):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    Path("base.yaml").write_text("extends: motion")
    monkeypatch.setattr(os.path, "relpath", on_another_drive)
    assert cli("new", "graph", "mine", "--from", "base.yaml").exit_code == 0
    assert str(Path("base.yaml").resolve()) in Path("mine.yaml").read_text()


def test_no_text_is_read_or_written_in_the_systems_own_encoding(here, sequence):
    strict = [
        sys.executable,
        "-X",
        "warn_default_encoding",
        "-W",
        "always::EncodingWarning",
        "-m",
        "visiongraph",
    ]
    formats = "--format", "yolo", "--format", "cvat", "--format", "csv"
    command = [*strict, "run", "count-people", sequence, "--set", "tracker=motion", *formats]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    ours = str(ROOT / "visiongraph"), str(ROOT / "nodes")
    assert [line for line in done.stderr.splitlines() if line.startswith(ours)] == []
