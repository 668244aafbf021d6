"""`each` in diagrams, taps, the builder, mends, sweeps and the cache."""

import inspect
import json
from pathlib import Path

import av
import numpy as np
import pytest

import visiongraph as vg
from visiongraph.draw.sheet import sheet
from visiongraph.graph.changes import changes_of
from visiongraph.graph.loading import build_graph
from visiongraph.graph.mend.candidates import _Editor
from visiongraph.messages.crops import Crop, Crops
from visiongraph.storage.encoding import decode, encode, packed
from visiongraph.tuning.space import dimension

from .each_files import GRAPH, write_files


@pytest.fixture(autouse=True)
def _files(here):
    write_files()


def level(image: vg.Image, add: int = 0) -> int:
    return int(image.pixels.mean()) + add


def succeeds(result):
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize("options", [[], ["--collapse"], ["--stages"]])
def test_diagrams_say_that_it_runs_for_each_track(cli, options):
    succeeds(cli("draw", "g.yaml", "-o", "g.mmd", *options))
    text = Path("g.mmd").read_text()
    assert "for each track, every 1 s, best" in text
    assert "crops" not in text
    assert options == ["--stages"] or "of: Tracks" in text


def test_a_graph_under_each_names_its_nodes(cli):
    succeeds(cli("draw", "g.yaml", "-o", "g.dot", "--set", "shade.each.keep=latest"))
    assert "every 1 s<" in Path("g.dot").read_text()
    Path("g.yaml").write_text(GRAPH.replace("type: level", "type: ./part.yaml"))
    succeeds(cli("draw", "g.yaml", "-o", "g.dot"))
    assert "runs inner" in Path("g.dot").read_text()


@pytest.mark.parametrize("kind", ["level", "./part.yaml"])
def test_changes_name_the_key_of_each_that_differs(kind):
    Path("g.yaml").write_text(GRAPH.replace("type: level", f"type: {kind}"))
    Path("v.yaml").write_text("extends: g.yaml")
    assert not changes_of(build_graph("v.yaml")).changed
    changes = changes_of(build_graph("v.yaml", {"shade.each.seconds": 2}))
    assert changes.changed == {"shade": ["each.seconds: 1 \u2192 2"]}


@pytest.mark.parametrize("count", [0, 1, 7, 200])
def test_a_sheet_shows_each_crop_up_to_a_limit(count):
    images = (vg.Image(np.full((30, 12), 50 + n, np.uint8)) for n in range(count))
    crops = Crops(tuple(Crop(n, image, {}) for n, image in enumerate(images)))
    areas = np.bincount(sheet(crops)[..., 0].ravel(), minlength=256)[50:250]
    assert np.flatnonzero(areas > 500).tolist() == list(range(min(count, 60)))


def test_sheets_have_the_ids_of_the_results(cli, sequence, monkeypatch):
    drawn = []

    def noting(crops, ids, *more):
        drawn.append(dict(zip(ids, (crop.values["shade"] for crop in crops.crops), strict=True)))
        return sheet(crops, ids, *more)

    for module in ("runs.recorder", "runs.at_work.pictures"):
        monkeypatch.setattr(f"visiongraph.{module}.sheet", noting)
    succeeds(cli("run", "g.yaml", sequence, "--out", "out", "--tap", "shade.crops"))
    succeeds(cli("draw", "g.yaml", "--run", sequence, "--frame", 40, "-o", "g.svg"))
    tracks = [result["tracks"] for result in vg.load("g.yaml").run(sequence)]
    truth = [dict(zip(t.ids.tolist(), t["shade"].tolist(), strict=True)) for t in tracks]
    assert drawn[-1] == drawn[40] != {}
    assert all(shown.items() <= true.items() for shown, true in zip(drawn, truth, strict=False))
    with av.open("out/tap-shade.crops.mp4") as video:
        assert len(list(video.decode(video=0))) == len(tracks)
    assert "shade" in Path("out/report.html").read_text()


def test_the_builder_saves_it_and_reports_at_the_users_line():
    graph = vg.Graph(extends="motion")
    graph.add("shade", level, image="image", add=2, each={"of": "tracker", "seconds": 1})
    graph.output(tracks="shade")
    graph.change("shade", each={"keep": "mean"})
    graph.save("saved/g.yaml")
    node = build_graph("saved/g.yaml").nodes["shade"]
    assert (node.each.seconds, node.each.keep, node.params) == (1, "mean", {"add": 2})
    graph.change("shade", each={"of": "trakcer"})
    line = inspect.currentframe().f_lineno - 1
    with pytest.raises(vg.GraphError, match=f"py:{line}:.*Did you mean 'tracker'"):
        graph.check()
    with pytest.raises(vg.GraphError, match=r"as in each=..of.: .tracker."):
        graph.change("shade", each="tracker")
    graph.change("shade", each=None)
    graph.output(tracks="tracker")
    graph.save("saved/g.yaml")
    assert build_graph("saved/g.yaml").nodes["shade"].each is None


def test_the_builder_saves_a_graph_under_each():
    graph = vg.Graph(extends="motion")
    graph.add("shade", Path("part.yaml"), image="image", each={"of": "tracker"})
    graph.output(tracks="shade")
    graph.save("saved/g.yaml")
    assert list(build_graph("saved/g.yaml").nodes["shade"].each.body.nodes) == ["shade/inner"]


def test_a_mend_rewires_the_objects_under_each():
    graph = build_graph("g.yaml")
    edits = _Editor(graph).without(graph.block("tracker"), "detections")
    assert list(edits) == [{"tracker": None, "shade": {"each": {"of": "whole"}}}]


def test_a_new_variant_keeps_it(cli):
    succeeds(cli("new", "graph", "v", "--from", "g.yaml"))
    assert "each: {of: tracker, seconds: 1, keep: best}" in Path("v.yaml").read_text()


def test_a_sweep_writes_its_best_seconds_under_each(cli, sequence):
    succeeds(cli("sweep", "g.yaml", sequence, "--grid", "shade.each.seconds=2,3", "--out", "s"))
    assert build_graph("s/best.yaml").nodes["shade"].each.seconds in (2, 3)
    found = dimension("shade.each.seconds", build_graph("g.yaml"), searching=True)
    assert found.values == ("0.1", "10.0")


def test_a_column_with_none_is_stored_exactly():
    cells = np.array([None, 3, True, np.int16(4)], object)
    tracks = vg.Tracks([[0, 0, 1, 1]] * 4, range(4)).with_unchecked(shade=cells)
    plain, arrays = encode(tracks)
    for trusted in (True, False):
        back = decode(json.loads(json.dumps(plain)), packed(arrays), trusted=trusted)
        assert repr(back["shade"]) == repr(cells)


def test_the_cache_misses_when_anything_under_each_changes(cli, sequence, monkeypatch):
    monkeypatch.setattr("visiongraph.storage.cache.run.Caching._allowance", lambda *_: np.inf)
    Path("g.yaml").write_text(GRAPH.replace("type: level", "type: ./part.yaml"))

    def calls(*options):
        Path("calls").write_text("")
        out = f"out{len(list(Path().glob('out*')))}"
        succeeds(cli("run", "g.yaml", sequence, "--out", out, *fast, *options))
        return len(Path("calls").read_text()), Path(out, "tracks.csv").read_bytes()

    fast = "--cache", "--no-video", "--frames", ":30", "--format", "csv"
    monkeypatch.setenv("VISIONGRAPH_CACHE", str(Path("cache").absolute()))
    count, table = calls()
    assert count
    assert calls() == (0, table)
    for setting in ("shade.each.seconds=2", "shade.each.keep=mean", "shade/inner.add=1"):
        assert calls("--set", setting)[0]
    Path("mine.py").write_text(Path("mine.py").read_text().replace("+ add", "- 2 * add"))
    assert calls()[0]


def test_the_cache_repeats_a_warning_from_under_each(cli, sequence, monkeypatch):
    monkeypatch.setattr("visiongraph.storage.cache.run.Caching._allowance", lambda *_: np.inf)
    monkeypatch.setenv("VISIONGRAPH_CACHE", str(Path("cache").absolute()))
    Path("g.yaml").write_text(GRAPH.replace("type: level", "type: Worried"))
    for out in "ab":
        succeeds(cli("run", "g.yaml", sequence, "--out", out, "--cache", "--no-video"))
        assert "node 'shade': too dark" in Path(out, "run.json").read_text()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "node 'found' (nothing) found nothing in its crops"),
        ({"tracker.confirm_seconds": 99}, "confirmed none"),
    ],
)
def test_a_run_without_tracks_says_where_they_ended(sequence, caplog, settings, cause):
    Path("v.yaml").write_text("""
extends: g.yaml
nodes:
  found: {type: nothing, inputs: {image: image}, each: {of: tracker}}
  again: {type: parts/kalman-tracker, inputs: {detections: found}}
outputs: {tracks: again}
""")
    list(vg.load("v.yaml", settings).run(sequence))
    assert cause in caplog.text
