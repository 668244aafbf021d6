import re

import jsonschema
import pygraphviz
import pytest
import yaml

from tests.support import svg_texts
from visiongraph.diagram import View, render
from visiongraph.diagram.figure import figure_of
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.schema import graph_schema


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft7Validator.check_schema(graph_schema())
    return jsonschema.Draft7Validator(graph_schema())


@pytest.mark.parametrize("name", installed_graphs())
def test_the_schema_accepts_every_built_in_graph(validator, name):
    assert validator.is_valid(yaml.safe_load(installed_graphs()[name].read_text()))


@pytest.mark.parametrize(
    ("node", "valid"),
    [
        ("{type: detect.blobs, params: {min_area: 3}, inputs: {mask: b}}", True),
        ("{type: Mine, params: {anything: 3}}", True),
        ("null", True),
        ("{type: detect.blobs, params: {min_area: -3}}", False),
        ("{type: detect.blobs, params: {area: 3}}", False),
        ("{type: detect.blobs, inputs: {image: b}}", False),
        ("{type: image.colour, params: {space: cmyk}}", False),
    ],
)
def test_the_schema_knows_ports_and_parameters(validator, node, valid):
    assert validator.is_valid(yaml.safe_load(f"extends: motion\nnodes: {{a: {node}}}")) is valid


@pytest.mark.parametrize(
    ("file_format", "start"),
    [
        ("svg", b"<?xml"),
        ("png", b"\x89PNG"),
        ("pdf", b"%PDF"),
        ("dot", b"digraph"),
        ("mmd", b"flowchart"),
    ],
)
def test_every_format_is_drawn_with_no_program_on_the_path(monkeypatch, file_format, start):
    monkeypatch.setenv("PATH", "")
    assert render(build_graph("motion"), file_format).startswith(start)


def test_the_diagram_has_clusters_and_one_dashed_feedback_edge():
    dot = render(build_graph("motion"), "dot", View(opened=["all"]))
    drawn = pygraphviz.AGraph(string=dot.decode())
    [feedback] = [edge for edge in drawn.edges() if edge.attr["style"] == "dashed"]
    assert {"manage", "predict"} == {
        name
        for end in feedback
        for name in ("manage", "predict")
        if f"<b>{name}</b>" in end.attr["label"]
    }
    [cluster] = [inner for stage in drawn.subgraphs() for inner in stage.subgraphs()]
    assert set(feedback) < set(cluster.nodes())


def test_a_collapsed_subgraph_adds_up_its_times():
    times = {"tracker/motion/predict": 1.0, "tracker/manage": 2.0, "blobs": 1.0}
    texts = svg_texts(render(build_graph("motion"), "svg", View(collapse=True, milliseconds=times)))
    assert {"tracker", "3.00 ms, 75%", "mask", "detect.blobs"} <= set(texts)
    assert "predict" not in texts


def test_users_text_stays_text(here):
    text = '<b>&amp;"x"</b> \\N {a|b}'
    (here / "sub&<.yaml").write_text("extends: motion")
    nodes = {"graph": {"type": "./sub&<.yaml", "inputs": {"image": "node"}}}
    document = {"description": text, "inputs": {"node": "Image"}, "nodes": nodes, "outputs": {}}
    (here / "g.yaml").write_text(yaml.safe_dump(document))
    graph = build_graph("g.yaml")
    texts = svg_texts(render(graph, "svg", View(opened=["graph"])))
    assert {text, "graph: ./sub&<.yaml"} <= set(texts)
    assert "sub#38;#60;.yaml" in render(graph, "mmd").decode()


@pytest.mark.parametrize("file_format", ["dot", "mmd"])
def test_cuts_and_a_when_that_many_have_are_notes(file_format):
    graph = build_graph("track-people")
    text = render(graph, file_format, View(opened=["detector"])).decode()
    assert text.count("marks the cuts") == 1
    assert text.count("when pace") == len(graph.nodes_in("detector"))
    assert "when pace" not in render(graph, file_format).decode()


def wires(name, view):
    arrows = figure_of(build_graph(name), view).arrows
    return {
        (a.source.title, a.source_port, a.target.title, a.target_port, a.feedback) for a in arrows
    }


def test_a_link_into_a_closed_part_is_a_port_of_that_part():
    closed = View(collapse=True)
    assert ("detector", "detect.raw", "motion", "responses", False) in wires("wu-nevatia", closed)
    assert ("manage", "out", "detector", "detect.tracks", True) in wires("bhandarkar", closed)
    assert ("pace", "out", "detector", "when", False) in wires("track-people", closed)


@pytest.mark.parametrize("name", [name for name in installed_graphs() if "/" not in name])
@pytest.mark.parametrize("view", [View(), View(collapse=True), View(opened=["all"])])
def test_every_wire_between_two_shapes_has_an_arrow(name, view):
    graph = build_graph(name)
    figure = figure_of(graph, view)
    blocks = {id: data.get("data-block") for id, data in figure.data_attributes.items()}
    shape_of = {n.name: s.id for s in figure.shapes for n in graph.nodes_in(blocks[s.id] or "?")}
    assert shape_of.keys() == graph.nodes.keys()
    wanted = {
        (shape_of[link.node], shape_of[reader])
        for reader, node in graph.nodes.items()
        for port, link in graph.sources(node).items()
        if link.node and not port.startswith("(") and shape_of[link.node] != shape_of[reader]
    }
    assert wanted <= {(arrow.source.id, arrow.target.id) for arrow in figure.arrows}


@pytest.mark.parametrize(
    "name", [n for n, path in installed_graphs().items() if "group: start here" in path.read_text()]
)
def test_a_recommended_graph_shows_its_parts_on_one_screen(name):
    graph = build_graph(name)
    drawing = render(graph, "svg")
    points = re.search(rb'width="(\d+)pt" height="(\d+)pt"', drawing).groups()
    width, height = (int(side) * 96 / 72 for side in points)
    assert (width <= 1400, height <= 900) == (True, True)
    texts = svg_texts(drawing)
    for block in graph.top_blocks.values():
        assert {block.name, block.type_name} <= set(texts)
        assert not block.slot or f"role: {block.slot.name}" in texts
