import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import example, given
from hypothesis import strategies as st

import visiongraph
from tests.support import svg_texts
from visiongraph import Detections, Graph, GraphError, Image, InputError, Tracks
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.located import bare, parse
from visiongraph.graph.writing import document_text
from visiongraph_nodes.associate import Assign

OWN_NODES = """
from typing import NamedTuple
import numpy as np
import scipy.ndimage
import visiongraph
from visiongraph import Detections, Mask, Node, Param, geometry

LEAST = 2.5

class Sorted(NamedTuple):
    tall: Detections
    rest: Detections

def heights(found):
    return np.diff(found.boxes[:, 1::2])[:, 0]

def by_height(detections: Detections, least: float = 30) -> Sorted:
    is_tall = heights(detections) > max(least, LEAST)
    return Sorted(detections[is_tall], detections[~is_tall])

class Grow(Node):
    steps: int = Param(1)

    def process(self, mask: Mask) -> Mask:
        return Mask(scipy.ndimage.binary_dilation(mask.pixels, iterations=self.steps), mask.scale)
"""
USE_THEM = """
graph = visiongraph.Graph(extends="motion")
graph.change("clean", Grow, steps=2)
graph.change("whole", by_height, least=40)
graph.change("tracker", detections="whole.tall")
graph.save("saved/mine.yaml")
print(sum(r["tracks"].boxes.sum() for r in visiongraph.load(graph).run(VIDEO)))
"""


def tracker():
    graph = Graph({"detections": Detections, "image": Image | None})
    tracks = graph.add("predict", "track.kalman_predict", tracks="previous(manage)")
    both = {"tracks": tracks, "detections": "detections"}
    graph.add("overlap", "associate.overlap", **both, min_overlap=np.float32(0.25))
    graph.add("match", Assign, costs="overlap")
    graph.add("correct", "track.kalman_correct", **both, matches="match")
    graph.add("manage", "manage.hits", tracks="correct", detections="detections", matches="match")
    graph.output(tracks="manage")
    return graph


def resolved(graph):
    described = visiongraph.load(graph)._graph.resolved()
    return {key: value for key, value in described.items() if key != "name"}


def this_line():
    return inspect.currentframe().f_back.f_lineno


@pytest.mark.parametrize("name", [n for n in installed_graphs() if "/" not in n][::4])
def test_a_dictionary_is_the_graph_that_its_file_is(name):
    path = installed_graphs()[name]
    assert resolved(bare(parse(path.read_text(), path, []))) == resolved(name)


def test_a_dictionary_may_hold_python_values_and_functions(sequence):
    def none(detections: Detections) -> Detections:
        return detections[:0]

    nodes = {"whole": {"type": none}, "small": {"params": {"short_side": np.int64(100)}}}
    graph = visiongraph.load({"extends": "motion", "nodes": nodes}, {"min_area": 3})
    assert graph._graph.nodes["blobs"].params["min_area"] == 3
    assert not any(len(result["tracks"]) for result in graph.run(sequence))


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ({"extends": "motoin"}, "graph['extends']: unknown graph 'motoin'. Did you mean 'motion'"),
        (
            {"extends": "motion", "nodes": {"blobs": {"params": {"min_area": -1}}}},
            "graph['nodes']['blobs']['params']['min_area']: node 'blobs'",
        ),
        ({"inputs": {}}, "graph: the key `nodes` is missing"),
        (
            {"extends": "motion", "nodes": {"blobs": {"inputs": {"mask": None}}}},
            "'blobs': {'inputs': {'mask': 'clean'}}",
        ),
        ({"extends": "motion", "params": {"min_area": object()}}, "cannot hold a object"),
        ({}, "is empty"),
        (["motion"], "got a list"),
    ],
)
def test_a_mistake_in_a_dictionary_is_told_by_its_keys(graph, message):
    with pytest.raises(InputError) as error:
        visiongraph.load(graph)
    assert message in str(error.value)


def test_a_built_loop_runs_as_a_subgraph_and_saves_as_the_same_graph(here, sequence):
    graph = Graph(extends="motion", params={"min_area": 100})
    graph.change("tracker", tracker())
    graph.stage("Track them", graph.add("smooth", "refine.smooth", tracks="tracker"))
    graph.output(tracks="smooth")
    graph.save("out/g.yaml")
    assert yaml.safe_load(Path("out/g.yaml").read_text())["nodes"] == {
        "tracker": {"type": "./g-tracker.yaml"},
        "smooth": {"type": "refine.smooth", "inputs": {"tracks": "tracker"}},
    }
    assert "match: {type: associate.assign, inputs" in Path("out/g-tracker.yaml").read_text()
    assert build_graph("out/g.yaml").stages["Track them"] == ["tracker", "smooth"]
    first, second = (
        [r["tracks"] for r in visiongraph.load(g).run(sequence)] for g in (graph, "out/g.yaml")
    )
    assert first == second
    assert len(first[-1]) > 0


def test_a_node_inside_a_part_is_changed_rewired_replaced_added_and_removed(here):
    graph = Graph(extends="track-people")
    graph.change("tracker/manage", keep_seconds=4)
    graph.change("refine/confirm", "refine.drop_short", min_frames=3)
    graph.add("refine/wide", "refine.scale", tracks="confirm", width=2)
    graph.change("refine/fill", tracks="wide")
    graph.remove("refine/smooth")
    graph.change("detector/merged", detections=["in_squares", "in_view"])
    graph.save("g.yaml")
    assert Path("g.yaml").read_text().startswith("version: 3\n")
    nodes = resolved("g.yaml")["nodes"]
    assert nodes == resolved(graph)["nodes"]
    assert nodes["tracker/manage"]["params"]["keep_seconds"] == 4
    assert nodes["refine/confirm"]["type"] == "refine.drop_short"
    assert nodes["refine/fill"]["inputs"] == {"tracks": "refine/wide"}
    assert nodes["detector/merged"]["inputs"]["detections"] == "detector/in_squares"
    assert "refine/smooth" not in nodes
    # What was said of the nodes in a part goes with the part.
    graph.change("refine", "refine.clip")
    assert [name for name in resolved(graph)["nodes"] if "refine" in name] == ["refine"]


def test_code_is_never_migrated_as_an_older_file_is(here):
    graph = Graph(extends="track-people")
    with pytest.raises(GraphError, match="Did you mean 'tracker/manage'"):
        graph.change("manage", keep_seconds=4)
    with pytest.raises(GraphError, match="already"):
        graph.add("refine", "refine.clip", tracks="tracker")
    with pytest.raises(GraphError, match="no input or parameter 'more'"):
        graph.add("both", "fuse.union", detections="detector", more="detector")
    graph.change("refine", "refine.clip")
    graph.save("g.yaml")
    assert yaml.safe_load(Path("g.yaml").read_text())["version"] == 3
    assert resolved("g.yaml") == resolved(graph)
    assert resolved(graph)["nodes"]["refine"]["type"] == "refine.clip"


def test_a_new_node_may_have_a_name_that_the_graph_has_given_up():
    graph = Graph(extends="track-people")
    graph.add("smooth", "refine.smooth", tracks="refine")
    graph.output(tracks="smooth")
    assert {"smooth", "refine/smooth"} <= resolved(graph)["nodes"].keys()


def test_each_mistake_is_told_at_its_own_line():
    graph = Graph({"image": Image})
    start = this_line()
    graph.add("moving", "segment.backgrund", image="image")
    graph.add("blobs", "detect.blobs", mask="image")
    graph.change("blobs", min_area=-5)
    graph.output(found="blob")
    graph.stage("Find", "moving", "nobody")
    with pytest.raises(GraphError) as error:
        graph.check()
    assert [(p.place.origin, p.place.line - start) for p in error.value.problems] == [
        (__file__, line) for line in range(1, 6)
    ]


def test_a_mistake_in_a_subgraph_or_a_function_is_told_there():
    inner, graph = tracker(), Graph(extends="motion")
    start = this_line()
    inner.change("match", method="best")
    graph.change("whole", lambda detections: detections)
    graph.change("tracker", inner)
    with pytest.raises(GraphError, match="annotation") as error:
        visiongraph.load(graph)
    assert [problem.place.line - start for problem in error.value.problems] == [1, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: g.add("blobs", "detect.blobs"), "already"),
        (lambda g: g.change("blob", split=0), "Did you mean 'blobs'"),
        (lambda g: g.remove("blob"), "Did you mean 'blobs'"),
        (lambda g: g.change("blobs", split=0, maks="moving"), "Did you mean 'mask'"),
        (lambda g: g.add("tracker/manage", "manage.hits"), "already"),
        (lambda g: g.change("tracker/manag"), "Did you mean 'tracker/manage'"),
        (lambda g: g.change("manage"), "Did you mean 'tracker/manage'"),
        (lambda g: g.change("tracker/manage", keep_second=1), "Did you mean 'keep_seconds'"),
        (lambda g: Graph(extends="track-people").add("tracker", "bytetrack"), "already"),
        (lambda g: Graph(extends="motoin").remove("clean"), "Did you mean 'motion'"),
        (lambda g: Graph("motion"), "extends='motion'"),
        (lambda g: Graph(extends=visiongraph.load(g)), "not what `load` returns"),
        (lambda g: g.add(Assign, "a"), "name comes first"),
        (lambda g: g.add("a", "detect.blobs", min_area=object()), "'min_area': a graph cannot"),
    ],
)
def test_a_wrong_call_fails_at_once_and_changes_nothing(call, message):
    graph = Graph(extends="motion")
    with pytest.raises(GraphError, match=f"test_builder.py:.*{message}"):
        call(graph)
    assert resolved(graph) == resolved("motion")


def test_the_advice_is_python_that_works():
    graph = Graph(extends="karlsson-people")
    graph.change("motion/propose", "track.kalman_predict")
    graph.change("motion/weigh", "track.kalman_correct")
    with pytest.raises(GraphError) as error:
        graph.check()
    for call in str(error.value).partition("these calls:\n")[2].splitlines():
        exec(call.strip())
    assert resolved(graph)["nodes"]["motion/weigh"]["inputs"]["matches"].startswith("matcher")


def test_a_copy_changes_apart_from_its_original():
    first = tracker()
    second = Graph(extends=first)
    second.stage("Match", ["overlap", "match"])
    second.remove("overlap")
    second.add("distance", "associate.proximity", tracks="predict", detections="detections")
    second.change("match", costs="distance")
    second.change("distance", reach=2)
    second.change("distance", "associate.mahalanobis")
    assert "overlap" not in resolved(second)["nodes"]
    assert resolved(first) == resolved(tracker())


def test_paths_still_lead_to_their_files_from_the_saved_graph(here):
    Path("base.yaml").write_text("extends: girondel")
    Path("part.yaml").write_text("extends: parts/refine")
    graph = Graph(extends="base.yaml", params={"reference": "empty.png"})
    graph.output(tracks=graph.add("refine", Path("part.yaml"), tracks="manage"))
    graph.save("deep/er/g.yaml")
    file = build_graph("deep/er/g.yaml").nodes["foreground/reference"].params["file"]
    assert file.resolve() == (here / "empty.png").resolve()
    with pytest.raises(InputError, match="is built on"):
        graph.save("base.yaml")


@pytest.mark.parametrize("host", ["script", "notebook"])
def test_a_scripts_or_notebooks_nodes_are_saved_with_the_graph(here, sequence, host):
    cells = [*re.split(r"\n\n(?=\S)", OWN_NODES), USE_THEM.replace("VIDEO", repr(str(sequence)))]
    notebook = (
        "from IPython.core.interactiveshell import InteractiveShell\n"
        f"for cell in {cells!r}:\n"
        "    InteractiveShell.instance(ipython_dir='ipython').run_cell(cell, True).raise_error()"
    )
    Path("main.py").write_text("\n".join(cells) if host == "script" else notebook)
    done = subprocess.run([sys.executable, "main.py"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    Path("main.py").unlink()
    results = visiongraph.load("saved/mine.yaml").run(sequence)
    assert sum(r["tracks"].boxes.sum() for r in results) == float(done.stdout) > 0


def test_a_node_from_a_file_is_imported_from_there(here, monkeypatch):
    Path("my_nodes.py").write_text(OWN_NODES)
    monkeypatch.syspath_prepend(here)
    graph = Graph(extends="motion")
    graph.change("clean", __import__("my_nodes").Grow)
    graph.save("g.yaml")
    del sys.modules["my_nodes"]
    assert "imports: [./my_nodes.py]" in Path("g.yaml").read_text()
    assert resolved("g.yaml")["nodes"]["clean"]["type"] == "Grow"


def test_what_cannot_be_saved_is_said_and_nothing_is_written(here):
    table, limit = np.ones(3), 3

    def weighted(tracks: Tracks) -> Tracks:
        return tracks[: len(table)]

    def few(tracks: Tracks) -> Tracks:
        return tracks[:limit]

    graph = Graph(extends="motion")
    graph.output(tracks=graph.add("last", weighted, tracks="tracker"))
    with pytest.raises(InputError, match="uses `table`, which is a ndarray"):
        graph.save("g.yaml")
    graph.change("last", few)
    Path("g_nodes.py").write_text("mine = 1")
    with pytest.raises(InputError, match="would replace your g_nodes"):
        graph.save("g.yaml")
    assert [path.name for path in here.iterdir()] == ["g_nodes.py"]
    for _ in range(2):
        graph.save("h.yaml")
    assert "limit = 3" in Path("h_nodes.py").read_text()


def test_an_unfinished_graph_shows_itself_in_a_notebook():
    graph = Graph({"image": Image})
    graph.add("blobs", "detect.blobs")
    assert {"blobs", "image"} <= set(svg_texts(graph._repr_svg_().encode()))


_SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=20)
)
_KEYS = st.text(max_size=8).filter(lambda key: key != "<<")


@given(
    st.dictionaries(
        _KEYS,
        st.recursive(
            _SCALARS, lambda own: st.lists(own) | st.dictionaries(_KEYS, own), max_leaves=8
        ),
        min_size=1,
        max_size=3,
    )
)
@example({",\xa0": "a:\xa0b"})
def test_any_plain_data_is_read_back_as_it_was_written(document):
    assert bare(parse(document_text(document), Path("g.yaml"), [])) == document
