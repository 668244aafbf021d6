"""Past a limit, the refusal is quick; and no fault damages a result or fakes one."""

import ctypes
import json
import os
import resource
import shutil
import signal
import struct
import subprocess
import sys
import time
import zlib
from itertools import pairwise
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest

import visiongraph
from visiongraph.runs.interrupt import Interrupts
from visiongraph.scene import random_scene

from .support import ROOT, before_release, write_video

COMMAND = [sys.executable, "-m", "visiongraph"]


def capped(*arguments, **caps):
    def cap():
        for name, value in caps.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (value, value))

    words = [*COMMAND, *map(str, arguments)]
    return subprocess.run(words, preexec_fn=cap, capture_output=True, text=True)


def graph(text):
    Path("g.yaml").write_text(text)
    return "check", "g.yaml"


def doubling():
    """Twenty files, each of which uses the next twice."""
    Path("20.yaml").write_text("extends: parts/refine")
    for number in range(20):
        inner = f"{{type: ./{number + 1}.yaml, inputs: {{tracks: tracks}}}}"
        nodes = f"nodes: {{a: {inner}, b: {inner}}}"
        Path(f"{number}.yaml").write_text(f"inputs: {{tracks: Tracks}}\n{nodes}\noutputs: {{}}")
    return "check", "0.yaml"


def mistakes(count):
    wrong = (f"  n{n}: {{type: refine.clip, inputs: {{tracks: m{n}}}}}\n" for n in range(count))
    return graph(f"extends: sort\nnodes:\n{''.join(wrong)}")


def chained():
    for number in range(40):
        Path(f"{number}.yaml").write_text(f"extends: ./{number + 1}.yaml")
    return "check", "0.yaml"


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)
    return name


def huge_picture():
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 30_000, 30_000, 8, 2, 0, 0, 0))
    body = chunk(b"IDAT", zlib.compress(bytes(10**6))) + chunk(b"IEND", b"")
    Path("p.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + body)
    return "run", "motion", "p.png"


def huge_video():
    Path("v.y4m").write_bytes(b"YUV4MPEG2 W12000 H12000 F25:1 C420\nFRAME\n" + bytes(1000))
    return "run", "motion", "v.y4m"


def late_label():
    Path("det.txt").write_text("999999999999,-1,1,1,5,5,1\n")
    return "run", "sort", "det.txt"


def with_model(name, parameter="model", graph="people"):
    return "run", graph, write_video("v.mp4", [0]), "--set", f"{parameter}={name}"


def huge_model():
    with (
        ZipFile("m.npz", "w", ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.npy", "w") as file,
    ):
        for _ in range(300):
            file.write(bytes(2**20))
    return with_model("m.npz")


def lying_model():
    with ZipFile("m.npz", "w") as archive, archive.open("a.npy", "w") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**11,)}
        )
    return with_model("m.npz")


def entities():
    Path("c.xml").write_text('<!DOCTYPE a [<!ENTITY b "bb">]><a>&b;</a>')
    return with_model("c.xml", "detector/detect.model", "karlsson-faces")


ALIASES = "".join(
    f"  {b}: &{b} [{', '.join(9 * ['*' + a])}]\n" for a, b in pairwise("abcdefghijkl")
)
PAST_A_LIMIT = {
    "graph bytes": (lambda: ("check", sparse("g.yaml", 10**10)), "over the limit"),
    "values": (lambda: graph(f"params: {{a: [{'1,' * 900_000}]}}"), "100,000 values"),
    "nesting": (lambda: graph("params: " + "[" * 500_000), "nested 50 deep"),
    "aliases": (lambda: graph(f"params:\n  a: &a 1\n{ALIASES}"), "aliases included"),
    "nodes": (doubling, "over 10,000 nodes"),
    "files": (chained, "more than 30 deep"),
    "mistakes": (lambda: mistakes(120), "too many mistakes"),
    "thousands of mistakes": (lambda: mistakes(3000), "too many mistakes"),
    "previous": (
        lambda: graph(f"extends: sort\noutputs:\n  a: {'previous(' * 99_999}"),
        "1,000 deep",
    ),
    "picture": (huge_picture, "a frame may have"),
    "video": (huge_video, "a frame may have|frames have more than"),
    "frame number": (late_label, "over the limit, 20,000,000"),
    "label bytes": (lambda: ("eval", sparse("gt.txt", 10**10), "gt.txt"), "over the limit"),
    "model": (huge_model, "more than 256 MB"),
    "model header": (lying_model, "is damaged"),
    "cascade": (
        lambda: with_model(sparse("c.xml", 10**9), "detector/detect.model", "karlsson-faces"),
        "50 MB",
    ),
    "entities": (entities, "entities are not allowed"),
}
# Each takes many seconds. Cheaper cases reach the same limits.
LONG = "values", "nodes", "thousands of mistakes"


@pytest.mark.parametrize("case", [before_release(c) if c in LONG else c for c in PAST_A_LIMIT])
def test_past_a_limit_the_refusal_needs_little_memory_or_time(here, case):
    make, messages = PAST_A_LIMIT[case]
    done = capped(*make(), DATA=1500 * 2**20, CPU=90)
    assert done.returncode == 2, done.stderr[-1000:]
    assert any(message in done.stderr for message in messages.split("|"))
    assert not Path("runs").exists()


def test_parts_that_multiply_are_refused_at_the_limit_on_nodes(cli, monkeypatch):
    monkeypatch.setattr("visiongraph.graph.build.MOST_NODES", 200)
    done = cli(*doubling())
    assert (done.exit_code, "over 200 nodes" in done.stderr) == (2, True)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def looks_complete(folder):
    record = Path(folder, "run.json")
    return record.exists() and '"complete": true' in record.read_text()


@pytest.mark.parametrize(("room", "options"), [(100, []), (9000, []), (9000, ["--no-video"])])
def test_a_full_disk_fails_clearly_and_nothing_looks_complete(cli, sequence, room, options):
    cli("run", "motion", sequence, "--out", "first", "--no-video")
    cli("draw", "motion", "-o", "first/motion.svg")
    earlier = contents("first")
    done = capped("run", "motion", sequence, "--out", "out", *options, FSIZE=room)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "File too large" in done.stderr
    assert not looks_complete("out")
    assert capped("draw", "sort", "-o", "first/motion.svg", FSIZE=5000).returncode == 2
    assert contents("first") == earlier


def test_a_folder_that_cannot_be_written_is_said_before_the_work(cli, sequence):
    # Permissions do not hold for root, but nobody can write here.
    for command in (
        ["run", "motion"],
        ["compare", "motion"],
        ["sweep", "motion", "--grid=min_area=1"],
    ):
        result = cli(*command, sequence, "--out", "/proc/results")
        assert result.exit_code == 2
        assert "cannot write to the folder" in result.stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_run_is_not_complete_and_is_done_again_on_resume(cli, sequence, number):
    words = "run", "wu-nevatia", str(sequence), "--out", "out", "--no-video", "--tap", "small"
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not Path("out/tracks.txt").exists():
            time.sleep(0.01)
        process.send_signal(number)
    assert not looks_complete("out")
    assert cli(*words, "--resume").exit_code == 0
    assert json.loads(Path("out/run.json").read_text())["frames"] == 50


def test_kernels_run_where_no_cache_can_be_written(here):
    shutil.copytree(
        ROOT / "nodes", "visiongraph_nodes", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in [path for path in Path("visiongraph_nodes").glob("**") if path.is_dir()]:
        (folder / "__pycache__").touch()
    Path("det.txt").write_text("".join(f"{frame},-1,1,1,5,5,1\n" for frame in range(1, 9)))
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), "/proc/nowhere")
    # One kernel, since each takes seconds to compile.
    Path("g.yaml").write_text(
        "inputs: {found: Detections}\noutputs: {costs: overlap}\nnodes:\n"
        "  none: {type: refine.scale, inputs: {tracks: previous(none)}}\n"
        "  overlap: {type: associate.overlap, inputs: {tracks: none, detections: found}}"
    )
    subprocess.run(
        [*COMMAND, "run", "g.yaml", "det.txt", "--out", "out"], env=os.environ | nowhere, check=True
    )
    assert len(Path("out/costs.jsonl").read_text().splitlines()) == 8


@pytest.mark.parametrize(
    "name",
    [
        "motion",
        "people",
        "faces",
        "girondel",
        "karlsson-people",
        "verma",
        "bhandarkar",
        "wu-nevatia",
    ],
)
def test_two_runs_in_one_process_share_nothing(name):
    scenes = [
        list(random_scene(seed, people=4, frames=40, size=(160, 120), fps=4))[:14]
        for seed in (1, 2)
    ]
    loaded = visiongraph.load(name)
    taps = [node for node, placed in loaded._graph.nodes.items() if placed.role == "manage"]

    def seen(results):
        return [(result["tracks"], *result.taps.values()) for result in results]

    alone = [seen(loaded.run(scene, fps=4, taps=taps)) for scene in scenes]
    runs = [
        own.run(scene, fps=4, taps=taps)
        for own, scene in zip((loaded, visiongraph.load(name)), scenes, strict=True)
    ]
    together = zip(*zip(*runs, strict=True), strict=True)
    assert [seen(results) for results in together] == alone


def sleep_interruptibly(seconds):
    """A simulated signal does not end a sleep. It is noticed between two lines of Python."""
    for _ in range(100 * seconds):
        time.sleep(0.01)


def test_ctrl_c_inside_a_callback_from_c_is_not_lost():
    callback = ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))
    with Interrupts():
        callback()
        with pytest.raises(KeyboardInterrupt):
            sleep_interruptibly(10)
