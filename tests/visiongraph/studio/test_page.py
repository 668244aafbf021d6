from pathlib import Path

import pytest
from playwright.sync_api import expect

import visiongraph
from visiongraph.graph.catalog import installed_graphs

from .browsing import MOTION, middle_of, saved


def type_at_the_end(page, text):
    page.locator(".cm-content").click()
    page.keyboard.press("Control+End")
    page.keyboard.type(text)


def test_edit_see_an_error_mend_it_move_a_slider_see_the_picture_change_and_save(studio):
    page = studio()
    type_at_the_end(page, "version: 7")
    last = len(MOTION.splitlines()) + 1
    expect(page.locator("#problems")).to_contain_text(f"Line {last} graph format version 7 is")
    expect(page.locator(".cm-lintRange-error")).to_have_text("7")
    page.keyboard.press("Backspace")
    page.keyboard.type("1")
    expect(page.locator("#problems")).to_be_empty()

    page.locator("#turn").fill("25")
    page.locator("[data-block=clean]").click()
    expect(page.locator("#summary")).to_contain_text("Mask")
    expect(page.locator("#where")).to_contain_text("frame 26")
    before = page.locator("#picture").get_attribute("src")
    page.get_by_label("open_radius slider").fill("9")
    expect(page.locator("#picture")).not_to_have_attribute("src", before)
    wired = "inputs: {mask: moving}"
    assert saved(page) == MOTION.replace(wired, wired + ", params: {open_radius: 9}") + "version: 1"


def test_completion_and_replacing_a_node_by_keyboard(studio):
    page = studio()
    type_at_the_end(page, "vers")
    expect(page.locator(".cm-tooltip-autocomplete")).to_contain_text("version")
    page.locator(".cm-tooltip-autocomplete li").click()
    page.keyboard.type("1")
    page.locator("[data-block=tracker]").press("Enter")
    page.get_by_role("button", name="Replace with").press("Enter")
    page.keyboard.type("sort")
    expect(page.locator("#types b").first).to_have_text("sort")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("[data-block=tracker]")).to_contain_text("sort")
    replaced = MOTION.replace("parts/kalman-tracker", "sort")
    assert saved(page) == replaced.replace("params: {confirm_seconds: 0.25},", "") + "version: 1"


def test_a_node_is_found_and_added_and_an_edge_shows_its_value(studio):
    page = studio()
    page.locator("#turn").fill("1")
    page.get_by_role("tab", name="Nodes").click()
    page.locator("#search").fill("motion.camera")
    page.locator("#types button").first.click()
    expect(page.locator("#parameters")).to_contain_text("motion.camera")
    expect(page.locator(".cm-content")).to_contain_text(
        "camera: {type: motion.camera, inputs: {image: "
    )
    page.get_by_role("button", name="Inside").click()
    page.mouse.click(*middle_of(page.locator('.edge[data-port="previous(tracker/manage)"]')))
    expect(page.locator("#showing")).to_have_text("previous(tracker/manage)")
    expect(page.locator("#summary")).to_have_text("Tracks, 0 on this frame")


def test_it_steps_and_plays_to_the_end(studio):
    page = studio()
    page.keyboard.press(".")
    expect(page.locator("#where")).to_contain_text("frame 2,")
    page.locator("#turn").fill("42")
    page.locator("#play").click()
    expect(page.locator("#where")).to_contain_text("frame 50,")
    expect(page.locator("#play")).to_have_text("Play")


def test_a_line_and_a_zone_are_drawn_with_the_mouse(studio):
    page = studio()
    box = page.locator("#picture").bounding_box()

    def at(x, y):
        return box["x"] + x * box["width"], box["y"] + y * box["height"]

    page.get_by_role("button", name="Draw a line").click()
    page.mouse.move(*at(0.5, 0.1))
    page.mouse.down()
    page.mouse.move(*at(0.6, 0.9))
    page.mouse.up()
    expect(page.locator("#diagram")).to_contain_text("analyse.lines")
    page.get_by_role("button", name="Draw a zone").click()
    page.mouse.click(*at(0.1, 0.1))
    page.mouse.click(*at(0.4, 0.1))
    page.mouse.dblclick(*at(0.1, 0.8))
    expect(page.locator("#diagram")).to_contain_text("analyse.zones")
    saved(page)
    nodes = visiongraph.load("g.yaml")._graph.nodes
    assert nodes["lines"].params["lines"]["line"] == pytest.approx((0.5, 0.1, 0.6, 0.9), abs=0.005)
    corners = [share for point in nodes["zones"].params["zones"]["zone"] for share in point]
    assert corners == pytest.approx([0.1, 0.1, 0.4, 0.1, 0.1, 0.8], abs=0.005)


def test_a_change_outside_is_loaded_or_else_asked_about(studio):
    page = studio()
    Path("g.yaml").write_text(MOTION + "# first")
    expect(page.locator(".cm-content")).to_contain_text("# first")
    type_at_the_end(page, ", mine")
    Path("g.yaml").write_text(MOTION + "# second")
    page.get_by_role("button", name="Keep mine").click()
    assert saved(page) == MOTION + "# first, mine"


def test_a_typed_value_is_saved_reset_and_undone_from_anywhere(studio):
    page = studio()
    page.get_by_label("min_area", exact=True).fill("300")
    page.keyboard.press("Control+s")
    expect(page.locator(".cm-content")).to_contain_text("min_area: 300")
    expect(page.locator("#unsaved")).to_have_text("saved")
    assert "min_area: 300" in Path("g.yaml").read_text()
    # Changes that follow each other closely, as those of a slider do, are undone as one.
    page.wait_for_timeout(600)
    page.get_by_label("Reset min_area").click()
    expect(page.locator(".cm-content")).to_contain_text("min_area: 140")
    page.locator("#play").press("Control+z")
    expect(page.locator("#unsaved")).to_have_text("saved")


def test_an_edit_to_an_extended_file_reruns_the_graph(studio):
    Path("base.yaml").write_text(MOTION)
    page = studio("extends: ./base.yaml")
    Path("base.yaml").write_text(MOTION.replace("140", "99999"))
    expect(page.locator("#scores")).to_contain_text("HOTA 0.0")


def test_a_built_in_graph_is_saved_as_a_copy(serve, page):
    page.goto(serve("motion"))
    expect(page.locator("#unsaved")).to_contain_text("a copy")
    page.get_by_role("button", name="Save", exact=True).click()
    page.locator("#new-name").fill("door")
    page.keyboard.press("Enter")
    expect(page.locator("#name")).to_have_text("door.yaml")
    assert Path("door.yaml").read_text() == installed_graphs()["motion"].read_text()


def test_a_tracker_is_swapped_by_its_role_and_a_node_inside_it_is_changed(studio):
    page = studio("extends: mix\nparams: {detector: parts/motion-detector}\n")
    page.locator("[data-block=tracker]").press("Enter")
    page.get_by_role("button", name="Replace with").click()
    page.locator("#types").get_by_text("bytetrack", exact=True).click()
    expect(page.locator("[data-block=tracker]")).to_contain_text("bytetrack")
    page.get_by_role("button", name="Open", exact=True).click()
    expect(page.locator('[data-block="tracker/matcher"]')).to_contain_text("parts/byte-matcher")
    page.locator('[data-block="tracker/manage"]').press("Enter")
    page.get_by_label("keep_seconds", exact=True).fill("4")
    page.keyboard.press("Enter")
    assert saved(page) == (
        "extends: mix\nparams: {detector: parts/motion-detector, tracker: bytetrack}\n"
        "nodes:\n  tracker/manage: {params: {keep_seconds: 4}}\n"
    )


def test_names_and_descriptions_stay_text(studio):
    markup = "<img id=marked src=x></svg>&amp;"
    params = {"lines": {markup: [0, 0, 1, 1]}}
    lines = {"type": "analyse.lines", "inputs": {"tracks": "tracker"}, "params": params}
    page = studio(f"description: '{markup}'\nextends: motion\nnodes: {{lines: {lines}}}\n")
    expect(page.locator("#parameters")).to_contain_text(markup)
    expect(page.locator("#shapes")).to_contain_text(markup)
    type_at_the_end(page, f"'{markup}': 1")
    expect(page.locator("#problems")).to_contain_text(markup)
    assert page.locator("#marked").count() == 0
