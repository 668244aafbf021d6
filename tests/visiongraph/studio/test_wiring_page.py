import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import visiongraph
from visiongraph.graph.catalog import installed_graphs

from .browsing import MOTION, drag, dragging, input_of, middle_of, output_of, saved, wire_to


def library_entry(page, name):
    page.get_by_role("tab", name="Nodes").click()
    entry = page.locator("#types button").filter(has=page.get_by_text(name, exact=True))
    entry.scroll_into_view_if_needed()
    return entry


def test_with_the_mouse_alone_the_detector_is_swapped_a_zone_added_and_the_file_saved(
    serve, page, cli, sequence
):
    page.goto(serve("motion"))
    drag(page, library_entry(page, "parts/edgelet-detector"), page.locator("[data-block=whole]"))
    expect(page.locator("[data-block=whole]")).to_contain_text("parts/edgelet-detector")
    page.get_by_role("button", name="Remove them").click()
    expect(page.locator("[data-block=moving]")).to_have_count(0)
    page.get_by_role("button", name="Draw a zone").click()
    box = page.locator("#picture").bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 5, box["y"] + box["height"] - 5)
    page.mouse.up()
    expect(page.locator("[data-block=zones]")).to_be_visible()
    page.locator("#save").click()
    page.locator("#naming .primary").click()
    expect(page.locator("#unsaved")).to_have_text("saved")

    assert cli("check", "my-motion.yaml").output.startswith("my-motion.yaml: ok")
    text = installed_graphs()["motion"].read_text()
    comments = [line for line in text.splitlines() if line.lstrip().startswith("#")]
    assert set(comments) <= set(Path("my-motion.yaml").read_text().splitlines())
    *_, last = visiongraph.load("my-motion.yaml").run(sequence, frames=slice(30))
    assert len(last["tracks"]) > 0
    assert "zones" in last


def test_a_wire_is_dragged_either_way_and_only_fitting_ports_are_lit(studio):
    page = studio()
    with dragging(page, output_of(page, "moving"), input_of(page, "blobs", "mask")):
        expect(page.locator(".socket.near")).to_have_attribute("data-node", "blobs")
        lit = page.locator(".lit").evaluate_all("all => all.map(part => part.dataset.input)")
        assert set(lit) == {"mask"}
    expect(page.locator("[data-block=clean]")).to_have_class("node unused")
    drag(page, input_of(page, "moving", "image"), output_of(page, "small"))
    expect(wire_to(page, "moving", "image")).to_have_attribute("data-port", "small")
    drag(page, output_of(page, "small"), input_of(page, "blobs", "mask"))
    expect(page.locator("#message")).to_contain_text("No port of that node fits")
    wanted = MOTION.replace("{mask: clean}", "{mask: moving}")
    assert saved(page) == wanted.replace("{image: colour}", "{image: small}")


def test_a_node_is_dropped_onto_a_wire_deleted_and_brought_back(studio):
    page = studio()
    drag(page, library_entry(page, "refine.smooth"), wire_to(page, "", "tracks"))
    expect(wire_to(page, "", "tracks")).to_have_attribute("data-port", "smooth")
    inserted = saved(page)
    assert "  smooth: {type: refine.smooth, inputs: {tracks: tracker}}\n" in inserted
    page.locator("[data-block=smooth]").click()
    page.keyboard.press("Delete")
    expect(page.locator("[data-block=smooth]")).to_have_count(0)
    assert saved(page) == MOTION
    page.keyboard.press("Control+z")
    assert saved(page) == inserted
    page.get_by_role("button", name="Redo").click()
    assert saved(page) == MOTION


def test_a_graph_with_a_loose_input_is_still_drawn_and_can_be_mended(studio):
    page = studio()
    page.mouse.click(*middle_of(wire_to(page, "whole", "detections")))
    page.get_by_role("button", name="Delete").click()
    expect(page.locator(".socket.missing")).to_have_attribute("data-node", "whole")
    expect(page.locator("#problems")).to_contain_text("is not connected")
    # The offer comes later and shrinks the diagram, which would move the ports during the drag.
    expect(page.get_by_role("button", name="Mend it")).to_be_visible()
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    drag(page, output_of(page, "blobs"), page.locator("[data-block=whole]"))
    expect(page.locator("#problems")).to_be_empty()
    expect(page.locator("#unsaved")).to_have_text("saved")

    drag(page, library_entry(page, "detect.edgelets"), page.locator("[data-block=whole]"))
    expect(page.locator("#offers")).to_contain_text("needs one box for each object")
    page.get_by_role("button", name="Mend it").click()
    expect(page.locator("#diagram")).to_contain_text("fuse.parts")


def test_wiring_and_inserting_by_keyboard(studio):
    page = studio()
    page.locator("[data-block=blobs]").press("Enter")
    menu = page.get_by_label("← mask")
    expect(menu.locator("option")).to_have_text(["not wired", "clean", "moving"])
    menu.press("ArrowDown")
    expect(wire_to(page, "blobs", "mask")).to_have_attribute("data-port", "moving")
    page.get_by_role("button", name="Insert a node").press("Enter")
    page.keyboard.type("segment.morph")
    expect(page.locator("#types b")).to_have_text(["segment.morphology"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(wire_to(page, "blobs", "mask")).to_have_attribute("data-port", "morphology")


def test_a_variant_shows_what_it_inherits_and_a_change_becomes_an_override(studio):
    page = studio("extends: motion  # mine\n")
    line = page.get_by_label("Inherited node blobs")
    line.fill(line.input_value().replace("split: 0.7", "split: 0.5"))
    line.press("Enter")
    expect(page.locator(".cm-content")).to_contain_text("split: 0.5")
    page.locator("[data-block=clean]").click()
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_label("Inherited node clean")).to_have_count(0)
    assert saved(page) == (
        "extends: motion  # mine\nnodes:\n"
        "  blobs: {params: {split: 0.5}, inputs: {mask: moving}}\n  clean: null\n"
    )


@pytest.mark.parametrize("graph", ["motion", "people"])
def test_the_whole_diagram_is_in_view_and_the_status_makes_sense(serve, page, graph):
    page.goto(serve(graph))
    expect(page.locator("#scores")).to_contain_text("HOTA")
    pane, drawing = (page.locator(own).bounding_box() for own in ("#diagram", "#diagram svg"))
    for start, length in (("x", "width"), ("y", "height")):
        assert pane[start] <= drawing[start]
        assert drawing[start] + drawing[length] <= pane[start] + pane[length]
    expect(page.locator("#status")).to_contain_text("50 frames")
    expect(page.locator("#status")).not_to_contain_text("Ran 0")


def test_a_changed_python_file_or_its_helper_is_loaded_again_also_after_a_mistake(serve, page):
    node = (
        "from visiongraph import Detections\nfrom studio_helper import MOST\n"
        "def first(detections: Detections) -> Detections:\n    return detections[:MOST]\n"
    )
    Path("mine.py").write_text(node + "broken(")
    Path("studio_helper.py").write_text("MOST = 0")
    Path("g.yaml").write_text(
        "extends: motion\nimports: [./mine.py]\nnodes: {whole: {type: first}}"
    )
    page.goto(serve("g.yaml"))
    expect(page.locator("#problems")).to_contain_text("SyntaxError")
    Path("mine.py").write_text(node)
    expect(page.locator("#scores")).to_contain_text("HOTA 0.0")
    Path("studio_helper.py").write_text("MOST = 9")
    expect(page.locator("#scores")).to_contain_text(re.compile("HOTA [1-9]"))
    Path("mine.py").write_text(node.replace(":MOST", ":0"))
    expect(page.locator("#scores")).to_contain_text("HOTA 0.0")
