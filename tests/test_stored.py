"""Files of each released format must open for good. Add to `stored/`, and never change it.

Folder 1 is from release 0.1.0 and folder 2 from 0.2.0. `walk` is a synthetic scene. `manual` has
the graph files of that release's manual, and `variants` what `new graph --from` wrote for each of
its graphs, with every line uncommented, where that release could open the result.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from benchmarks.robustness.fuzz import MODEL_USES
from visiongraph.graph import build_graph
from visiongraph.labels import read_tracks
from visiongraph.runs.record import read_record
from visiongraph.storage.cache.store import Store
from visiongraph.storage.recording import Recording

STORED = Path(__file__).with_name("stored")
FIRST, SECOND = STORED / "1", STORED / "2"


def short_name(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=short_name)
def test_a_graph_with_every_key_still_tracks(release, here):
    run = visiongraph.load(release / "graph.yaml").run(FIRST / "walk", folder=here)
    assert visiongraph.score(FIRST / "walk", run)["IDF1"] > 80


@pytest.mark.parametrize("path", sorted(SECOND.glob("manual/*/*.yaml")), ids=short_name)
def test_the_graph_files_of_the_manual_open(path, cli):
    done = cli("check", path)
    assert done.exit_code == 0, done.output


@pytest.mark.parametrize("path", sorted(SECOND.glob("variants/*.yaml")), ids=short_name)
def test_a_variant_that_names_every_node_of_its_graph_opens(path, cli):
    done = cli("check", path)
    assert done.exit_code == 0, done.output


def test_no_stored_file_names_a_module_of_the_nodes():
    """Those modules may move."""
    for path in (path for path in STORED.rglob("*") if path.is_file()):
        if path.suffix == ".npz":
            with np.load(path) as arrays:
                content = b"".join(str(arrays[name]).encode() for name in arrays)
        else:
            content = path.read_bytes()
        assert b"visiongraph_nodes" not in content, path


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=short_name)
def test_a_run_folder_is_read_scored_and_drawn(release, cli):
    run = release / "run"
    record = read_record(run)
    assert (record["complete"], record["frames"], record["tracks"]) == (True, 12, 1)
    assert visiongraph.score(FIRST / "walk", run)["HOTA"] == pytest.approx(record["scores"]["HOTA"])
    assert read_tracks(run / "tracks.csv").keys() == read_tracks(run / "tracks.txt").keys()
    assert cli("draw", release / "graph.yaml", "-o", "a.svg", "--profile", run).exit_code == 0


def test_the_second_releases_recording_replays_to_its_tracks(here):
    graph, replayed = visiongraph.load(SECOND / "graph.yaml"), SECOND / "run/tap-blobs.vgr"
    run = graph.run(FIRST / "walk", inputs={"blobs": replayed}, folder=here)
    assert visiongraph.score(SECOND / "run/tracks.txt", run)["IDF1"] > 80
    [sample] = Recording(SECOND / "run/tap-tracker.vgr").samples(range(8, 9))
    written = read_tracks(SECOND / "run/tracks.jsonl")[8].boxes
    assert sample.value.boxes == pytest.approx(written, abs=0.011)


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


@pytest.mark.parametrize(("release", "count"), [(FIRST, 5), (SECOND, 4)], ids=["1", "2"])
def test_a_cache_is_read_whole_and_can_be_used_further(release, count, cli, monkeypatch):
    store = Store(shutil.copytree(release / "cache", "cache"))
    entries = [path for path, _ in store.entries()]
    assert len(entries) == count
    for path in entries:
        stream, _ = store.open(path.stem)
        stream.close()
    monkeypatch.setenv("VISIONGRAPH_CACHE", "cache")
    assert "moving" in cli("cache").stdout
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


@pytest.mark.parametrize(
    ("model", "graph", "name"),
    [
        ("face-colours", "bhandarkar", "model"),
        ("people-verifier", "wu-nevatia", "detector/second_look.model"),
    ],
)
def test_a_model_of_each_newer_kind_is_used(model, graph, name):
    loaded = visiongraph.load(graph, {name: SECOND / f"models/{model}.npz"})
    assert len(list(loaded.run(FIRST / "walk"))) == 12


@pytest.mark.parametrize("path", sorted(SECOND.glob("variants/*.yaml")), ids=short_name)
def test_a_variant_that_restates_its_graph_adds_no_node_to_it(path):
    """A node whose old name was not understood would stand beside the one that has moved."""
    variant = build_graph(path)
    base = build_graph(variant.parent)
    # A node that it restates may take the place of a part, as a fixed table does of a learned one.
    places = {*base.nodes, *(name.rpartition("/")[0] for name in base.nodes)}
    added = {n for n in variant.nodes if not n.startswith("further/")} - places
    # The published methods do not look for cuts, and such a variant goes on doing so.
    assert added == ({"is_cut"} if path.stem.endswith("-paper") else set())
    assert added <= variant.needed(variant.outputs.values())


@pytest.mark.parametrize(
    ("entry", "likeness"), [("{params: {max_likeness: 0.2}}", 0.2), ("null\ncuts: null", None)]
)
def test_a_variant_of_a_paper_keeps_what_it_says_of_cuts(tmp_path, entry, likeness):
    path = tmp_path / "mine.yaml"
    path.write_text(f"extends: verma-paper\nnodes:\n  is_cut: {entry}\n")
    graph = build_graph(path)
    running = (graph.nodes[name] for name in graph.needed(graph.outputs.values()))
    assert next((n.params["max_likeness"] for n in running if n.name == "is_cut"), None) == likeness
