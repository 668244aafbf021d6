import jsonschema
import pygraphviz
import pytest
import yaml

from tests.support import svg_texts
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.diagram import View, render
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
    drawn = pygraphviz.AGraph(string=render(build_graph("motion"), "dot").decode())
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
    times = {"tracker/predict": 1.0, "tracker/manage": 2.0, "blobs": 1.0}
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
    assert {text, "graph: ./sub&<.yaml"} <= set(svg_texts(render(graph, "svg")))
    assert "sub#38;#60;.yaml" in render(graph, "mmd").decode()


@pytest.mark.parametrize("file_format", ["dot", "mmd"])
def test_when_and_cuts_are_notes_and_no_edges(file_format):
    text = render(build_graph("track-people"), file_format).decode()
    assert text.count("marks the cuts") == 1
    assert text.count("when search") == 2
    # The one edge that carries a flag is an ordinary input, from `in_doubt` to `look`.
    assert text.count("bool") == 1
