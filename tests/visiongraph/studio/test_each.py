"""A node with `each` in the studio."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.visiongraph.each_files import GRAPH, write_files
from visiongraph.errors import InputError

from .browsing import saved, wire_to


@pytest.fixture(autouse=True)
def _files(here):
    write_files()


def test_the_page_shows_the_crops_and_changes_the_keys(studio):
    page = studio(GRAPH)
    expect(wire_to(page, "shade", "of")).to_have_count(1)
    page.locator("#turn").fill("40")
    page.locator("[data-block=shade]").click()
    page.locator("#port").select_option("shade.crops")
    expect(page.locator("#summary")).to_contain_text("crop")
    page.get_by_label("each.keep", exact=True).select_option("mean")
    expect(page.locator("[data-block=shade]")).to_contain_text("every 1 s, mean")
    assert saved(page) == GRAPH.replace("best", "mean")


def test_edits_keep_the_objects_wired(start):
    studio = start("g.yaml", settings={"shade.each.seconds": "2"}, frames=slice(0, 2))
    before = studio.text
    assert before == GRAPH.replace("seconds: 1", "seconds: 2")
    assert not studio.change("add", "refine.smooth", "shade", "of")["problems"]
    assert "of: smooth" in studio.text
    assert not studio.change("remove", ["smooth"])["problems"]
    assert "of: tracker" in studio.text
    offered = {kind["type"] for kind in studio.api["replacements"]("shade")}
    assert "word" in offered
    assert not {"nothing", "refine.smooth"} & offered
    assert not studio.change("replace", "shade", "word")["problems"]
    assert studio.session.graph.nodes["shade"].each.seconds == 2
    with pytest.raises(InputError, match="needs objects"):
        studio.change("connect", "shade", "of")


def test_completion_and_inherited_lines(start):
    Path("v.yaml").write_text("extends: g.yaml\n")
    studio = start("v.yaml", frames=slice(0, 2))

    def offered(line):
        return {option["label"] for option in studio.api["complete"](f"nodes:\n  shade: {line}")}

    assert "each" in offered("{")
    assert offered("{each: {") == {"of", "seconds", "keep"}
    assert "tracker" in offered("{each: {of: ")
    assert "vote" in offered("{each: {keep: ")
    line = studio.api["check"](studio.text)["inherited"]["nodes"]["shade"]
    assert not studio.change("override", "shade", line.replace("seconds: 1, ", ""))["problems"]
    assert str(studio.session.graph.nodes["shade"].each) == "best"


def test_a_graph_under_each_has_its_controls(start):
    text = Path("part.yaml").read_text().replace("level,", "level, params: {add: $more},")
    Path("part.yaml").write_text(f"params: {{more: 1}}\n{text}")
    Path("g.yaml").write_text(GRAPH.replace("type: level", "type: ./part.yaml"))
    studio = start("g.yaml", frames=slice(0, 2))
    controls = studio.api["check"](studio.text)["blocks"]["shade"]["controls"]
    assert [control["name"] for control in controls] == ["more", "each.seconds", "each.keep"]
    assert not studio.change("set", controls[0]["keys"], "5")["problems"]
    assert studio.session.graph.at_work(["shade"])[0].params == {"add": 5}
    assert studio.finished()["error"] is None
