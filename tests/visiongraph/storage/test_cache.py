import json
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import visiongraph
from tests.support import write_video
from visiongraph.errors import log
from visiongraph.media.video_in import VideoFile
from visiongraph.storage.cache.draft import Draft, Entry
from visiongraph.storage.cache.store import Store

NODES = """
from pathlib import Path
import numpy as np
from visiongraph import Detections, Image, Node, Param
from helper import SHIFT

class Find(Node):
    size: Path = Param()
    def process(self, image: Image, rng: np.random.Generator) -> Detections:
        self.warn("it is only a guess.")
        x, side = SHIFT + rng.random() + image.pixels.mean(), float(self.size.read_text())
        return Detections([[x, 0, x + side, side]], label="ü")

class Keep(Node):
    def process(self, detections: Detections) -> Detections:
        return detections
"""
GRAPH = """
inputs: {image: Image}
imports: [./nodes.py]
nodes:
  find: {type: Find, inputs: {image: image}, params: {size: size.txt}}
  keep: {type: Keep, inputs: {detections: find}}
  track: {type: track-detections-smooth, inputs: {detections: keep}}
outputs: {tracks: track}
"""


@pytest.fixture
def run(here, monkeypatch):
    monkeypatch.setenv("VISIONGRAPH_CACHE", str(here / "cache"))
    # Only the detector is stored, however slow a busy machine makes the rest.
    monkeypatch.setattr("visiongraph.storage.cache.run._SHARE", 0)
    files = {"nodes.py": NODES, "helper.py": "SHIFT = 1", "g.yaml": GRAPH, "size.txt": "30"}
    for name, text in files.items():
        Path(name).write_text(text, "utf-8")
    write_video("a.mp4", range(100, 120))

    def ran(params=None, source="a.mp4", **options):
        """Whether the detector ran. The tracks must be those of a run without the cache."""
        graph = visiongraph.load("g.yaml", params)
        cached = graph.run(source, cache=True, **options)
        results = [(r.frame, r["tracks"]) for r in cached]
        assert results == [(r.frame, r["tracks"]) for r in graph.run(source, **options)]
        assert len(results[-1][1])
        return "find" in cached.node_seconds

    assert ran()
    return ran


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text("utf-8").replace(old, new), "utf-8")


def test_what_lies_downstream_leaves_the_detector_cached(run):
    assert not run()
    assert not run({"track/manage.keep_seconds": 1}, workers=3)
    edit("nodes.py", "return detections\n", "return detections[:1]\n")
    assert not run()
    Path("a.mp4").rename("b.mp4")
    assert not run(source="b.mp4")


@pytest.mark.parametrize(
    "change",
    [
        lambda: edit("nodes.py", "SHIFT +", "2 * SHIFT +"),
        lambda: edit("helper.py", "1", "2"),
        lambda: edit("size.txt", "30", "40"),
        lambda: {"seed": 1},
        lambda: {"frames": slice(5, 20)},
        lambda: {"fps": 12},
        lambda: Path("a.mp4").write_bytes(Path("a.mp4").read_bytes() + bytes(8)) and None,
    ],
)
def test_anything_upstream_runs_it_again(run, change):
    options = change() or {}
    assert run(**options)
    assert not run(**options)


@pytest.fixture
def decoded(monkeypatch):
    decoded, samples = [], VideoFile.samples
    monkeypatch.setattr(
        VideoFile, "samples", lambda *a: (decoded.append(s) or s for s in samples(*a))
    )
    return decoded


def test_the_search_for_cuts_is_stored_too_so_that_nothing_is_decoded(
    run, decoded, monkeypatch, sequence
):
    shutil.copy(sequence / "video.mp4", "a.mp4")
    monkeypatch.setattr("visiongraph.storage.cache.run._FOR_PIXELS", 1)
    list(visiongraph.load("motion").run("a.mp4", cache=True))
    changed = visiongraph.load("motion", {"tracker/manage.keep_seconds": 4})
    decoded.clear()
    tracks = [result["tracks"] for result in changed.run("a.mp4", cache=True)]
    assert len(decoded) == 1
    assert tracks == [result["tracks"] for result in changed.run("a.mp4")]
    assert any(map(len, tracks))


def test_a_cached_run_decodes_nothing_and_still_warns(run, decoded, caplog):
    decoded.clear()
    caplog.clear()
    assert len(list(visiongraph.load("g.yaml").run("a.mp4", cache=True))) == 20
    assert len(decoded) == 1
    assert [record.getMessage() for record in caplog.records] == [
        "node 'find': it is only a guess."
    ]


@pytest.mark.parametrize("detector_stored_first", [True, False])
def test_a_stored_tracker_repeats_the_warnings_of_its_detector(
    run, monkeypatch, caplog, detector_stored_first
):
    if not detector_stored_first:
        shutil.rmtree("cache")
    monkeypatch.setattr("visiongraph.storage.cache.run._SHARE", 1e9)
    run()
    caplog.clear()
    cached = visiongraph.load("g.yaml").run("a.mp4", cache=True)
    assert len(list(cached)) == 20
    assert not any(name.startswith("track/") for name in cached.node_seconds)
    assert caplog.messages == ["node 'find': it is only a guess."]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-9],
        lambda data: data[:400] + b"?" + data[401:],
        lambda data: b"",
        lambda data: data.replace(b"records 1", b"records 9"),
    ],
)
def test_a_damaged_entry_is_made_again(run, damage):
    for entry in Path("cache").iterdir():
        entry.write_bytes(damage(entry.read_bytes()))
    assert [run(), run()] == [True, False]


def test_an_unfinished_run_stores_nothing_and_runs_at_once_share_the_cache(run):
    shutil.rmtree("cache")
    with visiongraph.load("g.yaml").run("a.mp4", cache=True) as stopped:
        next(stopped)
    assert not list(Path("cache").iterdir())
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda _: run(), range(3)))
    assert not run()


def test_the_oldest_entries_go_at_the_limit_and_the_command_shows_and_clears(run, cli, monkeypatch):
    size = sum(path.stat().st_size for path in Path("cache").iterdir())
    monkeypatch.setenv("VISIONGRAPH_CACHE_GB", str(1.5 * size / 1e9))
    assert [run(fps=11), run(fps=12), run(fps=12), run()] == [True, True, False, True]
    assert sum(path.stat().st_size for path in Path("cache").iterdir()) <= 1.5 * size
    assert "find" in cli("cache").stdout
    assert ": 0 entries" in cli("cache", "--clear").stdout
    monkeypatch.setenv("VISIONGRAPH_CACHE_GB", "lots")
    assert cli("cache").exit_code == 2


def test_a_cache_that_cannot_be_written_costs_one_warning(run, monkeypatch, caplog):
    monkeypatch.setenv("VISIONGRAPH_CACHE", "size.txt")
    assert run()
    assert sum("cannot write to the cache" in record.getMessage() for record in caplog.records) == 1


def test_threads_that_fail_to_write_together_warn_once(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    store, entry = Store(tmp_path / "file"), Entry("key", "port", visiongraph.Detections)
    drafts = [Draft(store, [entry], "input", lambda frames: 60) for _ in range(4)]
    # While one thread is slow to say it, the others meet the same fault.
    monkeypatch.setattr(log, "filters", [lambda record: time.sleep(0.2) or True])
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda draft: draft.add(visiongraph.Detections.empty()), drafts))
    assert len(caplog.records) == 1


@pytest.mark.parametrize("graph", ["motion", "girondel", "people", "karlsson-people"])
def test_real_graphs_write_the_same_bytes(cli, here, sequence, monkeypatch, graph):
    monkeypatch.setenv("VISIONGRAPH_CACHE", str(here / "cache"))
    for out, *options in (("plain",), ("cold", "--cache"), ("warm", "--cache")):
        options += "--no-video", "--frames", ":16"
        assert cli("run", graph, sequence, "--out", out, *options).exit_code == 0
    for file in (path.relative_to("plain") for path in Path("plain").rglob("*.*")):
        if file.name not in ("run.json", "report.html"):
            assert (
                len({(out / file).read_bytes() for out in map(Path, ("plain", "cold", "warm"))})
                == 1
            )
    assert json.loads(Path("warm/run.json").read_text())["cached"]
