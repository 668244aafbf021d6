from pathlib import Path

import pytest

from tests.support import ROOT
from visiongraph.graph import build_graph
from visiongraph.studio.document import Document
from visiongraph.studio.rewiring import Rewiring
from visiongraph.studio.upgrading import upgraded

STORED = ROOT / "tests/stored"
VARIANTS = "track-people", "count", "blur-faces", "people-live", "girondel", "sort", "mix"
OLD = """\
# Mine.
version: 2
extends: track-people
nodes:
  # For the shop.
  manage: {params: {keep_seconds: 4}}  # they browse
  refine: {type: refine.clip, inputs: {tracks: fill}}
outputs: {tracks: refine}
"""


@pytest.mark.parametrize(
    "path", ["1/graph", "2/graph", *(f"2/variants/{name}" for name in VARIANTS)]
)
def test_an_old_file_is_the_same_graph_in_todays_format(path):
    document = Document(name := str(STORED / f"{path}.yaml"))
    text = upgraded(document, document.text)
    assert document.build(text).resolved() == build_graph(name).resolved()
    assert upgraded(document, text) == text


def test_an_alias_of_an_entry_that_todays_format_drops_is_expanded(here):
    Path("g.yaml").write_text(
        "inputs: {image: Image}\nnodes:\n"
        "  a: {type: image.resize, inputs: {image: image}, optional_params: &o {max_zoom: 2}}\n"
        "  b: {type: image.resize, inputs: {image: image}, optional_params: *o}  # the same\n"
        "outputs: {a: a, b: b}\n"
    )
    document = Document("g.yaml")
    text = upgraded(document, document.text)
    assert "optional_params" not in text
    assert "# the same" in text
    assert document.build(text).resolved() == build_graph("g.yaml").resolved()


def test_the_first_change_brings_the_text_up_to_date_and_only_saving_the_file(start):
    Path("g.yaml").write_text(OLD)
    studio = start("g.yaml", frames=slice(2))
    assert studio.text == OLD
    controls = studio.api["check"](OLD)["blocks"]["tracker/manage"]["controls"]
    keys = next(control["keys"] for control in controls if control["name"] == "keep_seconds")
    assert studio.change("set", keys, "5")["problems"] == []
    assert studio.text == (
        "# Mine.\nversion: 3\nextends: track-people\nnodes:\n  # For the shop.\n"
        "  tracker/manage: {params: {keep_seconds: 5}}  # they browse\n"
        "  my-refine: {type: refine.clip, inputs: {tracks: refine/fill}}\n"
        "outputs: {tracks: my-refine}\n"
    )
    assert Path("g.yaml").read_text() == OLD
    studio.api["save"](studio.text, 1)
    assert Path("g.yaml").read_text() == studio.text


@pytest.mark.parametrize(
    ("path", "comment"),
    [
        ("2/graph", "nodes.tracker.optional_params.count: 50"),
        ("2/variants/blur-faces", "nodes.face_map: {type: detect.wavelets"),
    ],
)
def test_what_todays_format_cannot_say_stays_as_a_comment(path, comment):
    document = Document(str(STORED / f"{path}.yaml"))
    assert f"# This has no effect in format 3: {comment}" in upgraded(document, document.text)


@pytest.mark.parametrize("version", ["", "version: 2\n"])
def test_a_new_node_is_not_taken_for_an_old_one_of_its_name(here, version):
    Path("g.yaml").write_text(f"{version}extends: track-people\n")
    rewiring = Rewiring(document := Document("g.yaml"), document.text)
    assert rewiring.add("refine.smooth", "", "tracks") == "smooth"
    assert {"smooth", "refine/smooth"} <= document.build(rewiring.text).nodes.keys()


def test_an_old_file_that_cannot_work_is_drawn_and_runs_once_it_is_mended(start):
    Path("g.yaml").write_text(
        "version: 1\nextends: motion\n"
        "nodes: {whole: {type: detect.edgelets, inputs: {image: small}}}\n"
    )
    studio = start("g.yaml", frames=slice(2))
    answer = studio.api["check"](studio.text)
    assert answer["problems"]
    assert 'data-block="whole"' in answer["diagram"]
    assert studio.session.run is None
    assert not studio.change("mend")["problems"]
    assert studio.finished()["done"] == 2


def test_a_picture_that_a_file_with_a_mistake_names_is_allowed_once_it_is_mended(here):
    Path("g.yaml").write_text("extends: girondel\nparams: {reference: empty.png, min_area: -1}")
    document = Document("g.yaml")
    assert document.build(document.text.replace("-1", "30"))
