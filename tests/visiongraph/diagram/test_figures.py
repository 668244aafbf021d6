import random
from pathlib import Path

import pygraphviz
import pytest
import yaml
from PIL import Image

from tests.support import svg_texts
from visiongraph import load, save_diagram
from visiongraph.diagram import View, render, render_stages
from visiongraph.diagram.figure import figure_of
from visiongraph.graph import build_graph
from visiongraph.graph.changes import changes_of

from .crossings import crossings

VARIANT = """
extends: bytetrack
nodes:
  matcher/momentum:
    type: associate.only
    inputs: {costs: overlap, tracks: tracks, detections: detections}
  matcher/high: {inputs: {costs: momentum}}
"""


def random_variant(seed):
    """Add a random tree of nodes, some of them in new stages, to a built-in graph."""
    rng = random.Random(seed)
    parent = rng.choice(["sort", "bytetrack", "motion", "track-people", "verma", "girondel"])
    sources, nodes, stages = [str(build_graph(parent).outputs["tracks"])], {}, {}
    for number in range(rng.randint(2, 7)):
        name = "n" * rng.randint(1, 20) + str(number)
        nodes[name] = {"type": "refine.smooth", "inputs": {"tracks": rng.choice(sources)}}
        stages.setdefault(rng.choice(["A", "A stage with a long title"]), []).append(name)
        sources.append(name)
    outputs = {f"from_{name}": name for name in nodes}
    document = {"extends": parent, "nodes": nodes, "stages": stages, "outputs": outputs}
    Path("g.yaml").write_text(yaml.safe_dump(document))
    return build_graph("g.yaml")


def test_the_check_finds_a_wire_through_a_box_and_graphviz_s_wires_through_titles():
    nodes = 'a [pos="0,0"]; b [pos="99,0"]; c [pos="199,0"]'
    row = f"digraph {{node [shape=box, style=rounded]; {nodes}; a -> c}}"
    assert crossings(pygraphviz.AGraph(row).draw(format="svg", prog="nop2")) == [("a->c", "b")]
    dot = render(build_graph("verma"), "dot").decode()
    assert crossings(pygraphviz.AGraph(dot).draw(format="svg", prog="dot"))


@pytest.mark.parametrize(
    ("name", "view"),
    [("girondel", View(collapse=True)), ("redact", View(opened=["all"])), ("bhandarkar", View())],
)
def test_no_wire_runs_through_a_box_or_a_title(name, view):
    assert crossings(render(build_graph(name), "svg", view)) == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("draw", [render, render_stages])
def test_nor_in_a_random_variant(here, seed, draw):
    graph = random_variant(seed)
    assert crossings(draw(graph, "svg", View(changes=changes_of(graph)))) == []


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "+ momentum"),
        ({"collapse": True}, "+ momentum"),
        ({"stages": True}, "+matcher/momentum"),
    ],
)
def test_a_node_added_inside_a_part_is_marked_unasked(here, options, name):
    Path("g.yaml").write_text(VARIANT)
    assert name in svg_texts(save_diagram("g.yaml", "g.svg", **options).read_bytes())
    unmarked = save_diagram("g.yaml", "g.svg", changes=False, **options)
    assert name not in svg_texts(unmarked.read_bytes())


@pytest.mark.parametrize("stages", [False, True])
def test_an_addition_is_the_only_dark_area_in_greyscale(here, stages):
    Path("g.yaml").write_text(VARIANT)
    for changes in (None, False):
        path = save_diagram("g.yaml", "g.png", stages=stages, changes=changes)
        darkest, _ = Image.open(path).convert("L").reduce(10).getextrema()
        assert (darkest < 75) == (changes is None)


@pytest.mark.parametrize("stages", [False, True])
@pytest.mark.parametrize("title", [False, True])
@pytest.mark.parametrize("legend", [False, True])
def test_the_title_and_the_legend_can_each_be_left_off(here, stages, title, legend):
    path = save_diagram(
        load("sort"), "g.svg", stages=stages, title=title, legend=legend, changes=False
    )
    words = " ".join(svg_texts(path.read_bytes()))
    assert ("Bewley" in words, "Data of this frame" in words) == (title, legend)


def test_a_shared_when_leaves_no_box_without_a_wire():
    figure = figure_of(build_graph("track-people"), View(opened=["detector"]))
    assert "pace" in {arrow.source.title for arrow in figure.arrows}
    assert set(figure.shapes) == {end for a in figure.arrows for end in (a.source, a.target)}
