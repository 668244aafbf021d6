"""Keeping every value, showing it, and running a cell again."""

import builtins
import pickle
import sys
from contextlib import nullcontext
from pathlib import Path

import cv2
import numpy as np
import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import visiongraph
from visiongraph import (
    CameraMotion,
    Costs,
    Detections,
    Flow,
    Frame,
    Graph,
    GraphError,
    Image,
    InputError,
    Mask,
    Matches,
    SoftMask,
    Tracks,
)
from visiongraph.messages.crops import Crop, Crops
from visiongraph.messages.probability_map import SampledMap
from visiongraph.node.user_files import import_file
from visiongraph.scene import random_scene

TEXT = "<b>a & b</b>"


@pytest.fixture(scope="module")
def frames():
    return list(random_scene(seed=1, frames=12))


def never(tracks: Tracks) -> Tracks:
    raise AssertionError("nothing needs this node")


def test_a_pattern_keeps_what_naming_each_node_keeps_and_changes_no_result(frames):
    graph = Graph(extends="motion")
    graph.add("spare", never, tracks="tracker")
    pipeline = visiongraph.load(graph)
    run = pipeline.run(frames)
    plain, full = list(run), list(pipeline.run(frames, taps="*"))
    assert [r["tracks"] for r in plain] == [r["tracks"] for r in full]
    taps = full[-1].taps
    assert {name.partition(".")[0] for name in taps} == run.node_seconds.keys()
    *_, named = pipeline.run(frames, taps=["clean", "manage"])
    assert named.taps["manage"] == taps["manage"] == taps.get("tracker/manage")
    assert np.array_equal(named.taps["clean"], taps["clean"])
    with pipeline.open(taps="tracker/*") as stream:
        [pushed] = stream.push(frames[0])
    assert list(pushed.taps) == [name for name in taps if name.startswith("tracker/")]
    assert pickle.loads(pickle.dumps(full[-1])).taps.keys() == taps.keys()
    with pytest.raises(KeyError, match="runs only if it is named"):
        taps["spare"]
    with pytest.raises(InputError, match=r"Did you mean 'tracker/\*'"):
        pipeline.run(frames, taps="trakcer/*")


def test_a_value_that_was_not_kept_says_how_to_keep_it(frames):
    [result] = visiongraph.load("motion").run(frames[:1], taps="moving")
    for holder, name, advice in [
        (result.taps, "clean", r"taps=\['clean'\]"),
        (result, "clean", r"taps=\['clean'\]"),
        (result.taps, "claen", "Did you mean 'clean'"),
        (result, "claen", "Did you mean 'clean'"),
        (result, "trakcs", "Did you mean 'tracks'"),
        (result, "moving", r"result.taps\['moving'\]"),
    ]:
        assert name not in holder
        with pytest.raises(KeyError, match=advice):
            holder[name]


def shown(value):
    return DisplayFormatter().format(value)[0]


def cells_of(value):
    rows = BeautifulSoup(shown(value)["text/html"], "html.parser").find_all("tr")
    return [[cell.text for cell in row] for row in rows]


def test_every_message_shows_itself_and_stays_small():
    rng = np.random.default_rng(0)
    noise, boxes = rng.integers(0, 256, (900, 1600, 3), np.uint8), np.tile([0, 0, 9, 9], (3000, 1))
    grey = Image(noise[..., 0].copy())
    wide = {f"c{n}": ["long " * 50] * 3000 for n in range(30)}
    pictures = [
        *(Image(noise), Mask(grey.pixels > 127), SoftMask(grey.pixels - 127.0)),
        Image(np.zeros((1, 5000), np.uint8)),
        Flow(boxes[:300], rng.random((300, 8, 8, 2)), (1600, 900)),
        SampledMap(Detections.empty(), grey, np.zeros((0, 4)), np.zeros((0, 3))),
    ]
    tables = [
        *(kind.empty() for kind in (Detections, Tracks, Costs, Matches, CameraMotion)),
        Detections(boxes, embedding=np.ones((3000, 512)), **wide),
        Tracks(boxes, range(3000)),
        Costs(rng.random((900, 900))),
        Matches(range(3000), range(3000)),
        Frame(0, 0.0, 0.04, photo="\udcff" * 999),
        Crops(),
        Crops(tuple(Crop(n, Image(noise[:200, :99].copy()), {"a": n}) for n in range(200))),
    ]
    for kind, values in (("image/png", pictures), ("text/html", tables)):
        for data in map(shown, values):
            assert kind in data
            assert sum(map(len, data.values())) < 280_000


def test_pictures_have_their_true_colours():
    def pixel(value):
        return cv2.imdecode(np.frombuffer(value._repr_png_(), np.uint8), cv2.IMREAD_COLOR)[0, 0]

    assert pixel(Image(np.full((2, 2, 3), (0, 0, 255), np.uint8)).to("hsv")).tolist() == [0, 0, 255]
    assert pixel(Mask(np.ones((2, 2))))[0] == 255
    assert pixel(SoftMask(np.full((2, 2), np.log(4))))[0] == 204


def test_tables_are_labelled_and_text_stays_text():
    header, row = cells_of(Tracks([[1, 2, 3, 4.5]], [7], status=2, **{TEXT: [TEXT]}))
    cells = dict(zip(header, row, strict=True))
    expected = {"ids": "7", "boxes": "1, 2, 3, 4.5", "status": "lost", TEXT: TEXT}
    assert expected.items() <= cells.items()
    assert ["photo", TEXT] in cells_of(Frame(0, 0.0, 0.04, photo=TEXT))
    assert cells_of(Costs([[0.25, np.inf]]))[1][1:] == ["0.25", "∞"]
    assert "70 more rows" in shown(Detections(np.zeros((100, 4))))["text/html"]


@pytest.fixture
def cell(here, frames, monkeypatch):
    """Runs a cell in IPython, and returns the value of its last line."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    before, config = set(vars(builtins)), Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell(config=config, ipython_dir=str(here / "ipython"))
    shell.user_ns["frames"] = frames

    def run(text):
        done = shell.run_cell(text)
        done.raise_error()
        return done.result

    run("from visiongraph import *\ngraph = Graph(extends='motion')")
    yield run
    for name in set(vars(builtins)) - before:
        delattr(builtins, name)


FIRST = "def first(tracks: Tracks, more: int = 0) -> Tracks:\n    return tracks[: {} + more]\n"
ADD = "graph.output(tracks=graph.add('few', first, tracks='tracker'{}))\n"
COUNT = "len(list(load({}).run(frames))[-1]['tracks'])"


def test_a_cell_that_builds_saves_and_loads_can_be_edited_and_run_again(cell, caplog):
    save = "graph.save('g.yaml')\n" + COUNT.format("'g.yaml'")
    assert cell(FIRST.format(0) + ADD.format(", more=1") + save) == 1
    assert cell(FIRST.format(0) + ADD.format("") + save) == 0
    assert cell(FIRST.format(1) + ADD.format("") + save) == 1
    assert "defined again" not in caplog.text
    assert cell(FIRST.format(0) + COUNT.format("graph")) == 1
    assert "`first` has been defined again" in caplog.text
    with pytest.raises(GraphError, match="no input or parameter"):
        cell(ADD.format(", mroe=1"))
    assert cell(COUNT.format("graph")) == 1


def test_a_real_duplicate_is_refused_in_a_notebook_too(cell):
    for twice in ("graph.add('a', 'detect.blobs')\n" * 2, "graph.add('clean', 'detect.blobs')"):
        with pytest.raises(GraphError, match="already"):
            cell(twice)
    for _ in range(2):
        cell("graph.remove('clean')")
    with pytest.raises(GraphError, match="no node 'claen'"):
        cell("graph.remove('claen')")


def test_a_cell_replaces_only_the_files_that_a_cell_wrote(cell):
    cell("graph.add('crops', 'analyse.crops', image='image', tracks='tracker')")
    run = "len(list(load(graph).run(frames[:{}], folder='out')))\n"
    cell(run.format(12))
    assert list(Path("out").rglob("*.jpg"))
    cell(run.format(1))
    assert not list(Path("out/crops").rglob("*.jpg"))
    with pytest.raises(InputError, match="exists already"):
        cell(run.format(1) * 2)
    Path("out/crops/notes.txt").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        cell(run.format(1))
    assert Path("out/crops/notes.txt").exists()


WRITERS = """graph.add('crops', 'analyse.crops', image='image', tracks='tracker')
graph.add('heat', 'analyse.heat_map', image='image', tracks='tracker')
stream = load(graph).open(folder='out')
pushed = [stream.push(frame) for frame in frames[:12]]"""
FAILING = """class Failing(Node):
    def start(self): raise ValueError('no licence')
    def process(self, tracks: Tracks) -> Tracks: return tracks
graph.output(tracks=graph.add('failing', Failing, tracks='tracker'))
"""
AGAIN = "list(load(graph).run(frames[:1], folder='out'))"


def files_in(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@pytest.mark.parametrize("fails", [False, True])
def test_no_file_is_lost_when_a_later_cell_uses_the_folder(cell, caplog, fails):
    cell(WRITERS)
    Path("out/crops").mkdir(parents=True, exist_ok=True)
    Path("out/crops/notes.txt").write_text("written while the run was open")
    cell("stream.close()")
    before = files_in("out")
    for _ in range(2):
        with pytest.raises(visiongraph.NodeError) if fails else nullcontext():
            cell(FAILING * fails + AGAIN)
    assert set(before.values()) <= set(files_in("out").values())
    assert "earlier.1" in caplog.text


def test_a_refused_run_leaves_the_folder_as_it_is(cell):
    cell(WRITERS + "\nstream.close()")
    Path("out/crops/notes.txt").write_text("mine")
    before = files_in("out")
    with pytest.raises(InputError, match="exists already"):
        cell(AGAIN)
    assert files_in("out") == before


@pytest.mark.parametrize("limit", [1, 2])
def test_a_file_that_was_edited_after_its_import_runs_again(here, monkeypatch, limit):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.syspath_prepend(here)
    Path("edited_nodes.py").write_text("LIMIT = 1")
    imported = __import__("edited_nodes")
    Path("edited_nodes.py").write_text(f"LIMIT = {limit}")
    module = import_file(Path("edited_nodes.py"))
    del sys.modules["edited_nodes"]
    assert (module.LIMIT, module is imported) == (limit, limit == 1)
