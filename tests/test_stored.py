"""Files of each released format must open for good. Add to `stored/`, and never change it.

Its `walk` is a synthetic scene.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from benchmarks.robustness.fuzz import MODEL_USES
from visiongraph.cache.store import Store
from visiongraph.io.labels import read_tracks
from visiongraph.io.recording import Recording
from visiongraph.jobs.record import read_record

FIRST = Path(__file__).with_name("stored") / "1"


def test_a_graph_and_its_node_still_track():
    graph = visiongraph.load(FIRST / "graph.yaml")
    assert visiongraph.score(FIRST / "walk", graph.run(FIRST / "walk"))["IDF1"] > 80


def test_no_stored_file_names_a_module_of_the_nodes():
    """Those modules may move."""
    for path in (path for path in FIRST.rglob("*") if path.is_file()):
        if path.suffix == ".npz":
            with np.load(path) as arrays:
                content = b"".join(str(arrays[name]).encode() for name in arrays)
        else:
            content = path.read_bytes()
        assert b"visiongraph_nodes" not in content, path


def test_a_run_folder_is_read_scored_and_drawn(cli):
    record = read_record(FIRST / "run")
    assert (record["complete"], record["frames"], record["tracks"]) == (True, 12, 1)
    assert visiongraph.score(FIRST / "walk", FIRST / "run")["HOTA"] == pytest.approx(
        record["scores"]["HOTA"]
    )
    assert (
        read_tracks(FIRST / "run/tracks.csv").keys() == read_tracks(FIRST / "run/tracks.txt").keys()
    )
    assert (
        cli("draw", FIRST / "graph.yaml", "-o", "a.svg", "--profile", FIRST / "run").exit_code == 0
    )


def test_recordings_hold_what_they_did_and_replay():
    last = {
        path.stem: list(Recording(path).samples(range(12)))[8].value
        for path in (FIRST / "run").glob("*.vgr")
    }
    written = read_tracks(FIRST / "run/tracks.txt")[8].boxes
    assert last["tap-tracker"].boxes == pytest.approx(written, abs=0.011)
    assert visiongraph.geometry.mask_coverage(last["tap-clean"], last["tap-blobs"].boxes) > 0.5
    assert last["tap-tracker.overlap"].matrix.shape == (len(last["tap-tracker.match"]), 1)
    replayed = {"clean": FIRST / "run/tap-clean.vgr"}
    run = visiongraph.load(FIRST / "graph.yaml").run(FIRST / "walk", inputs=replayed)
    assert visiongraph.score(FIRST / "run/tracks.txt", run)["IDF1"] > 80


def test_a_cache_is_read_whole_and_can_be_used_further(cli, monkeypatch):
    store = Store(shutil.copytree(FIRST / "cache", "cache"))
    entries = [path for path, _ in store.entries()]
    assert len(entries) == 5
    for path in entries:
        stream, _ = store.open(path.stem)
        stream.close()
    monkeypatch.setenv("VISIONGRAPH_CACHE", "cache")
    assert "tracker/manage" in cli("cache").stdout
    graph = visiongraph.load(FIRST / "graph.yaml")
    cached, fresh = (
        [result["tracks"] for result in graph.run(FIRST / "walk", cache=own)]
        for own in ("cache", False)
    )
    assert cached == fresh


@pytest.mark.parametrize("model", MODEL_USES)
def test_a_model_of_each_kind_is_used(model, here):
    graph, *names = MODEL_USES[model]
    path = shutil.copy(FIRST / f"models/{model}.npz", here)
    with np.load(path) as arrays:
        assert arrays["version"] == 1
    assert len(list(visiongraph.load(graph, dict.fromkeys(names, path)).run(FIRST / "walk"))) == 12
