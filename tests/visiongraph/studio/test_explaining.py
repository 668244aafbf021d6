from pathlib import Path

from playwright.sync_api import expect

from tests.visiongraph.mistaken import write_mistakes

FORGETFUL = "extends: sort\nnodes:\n  manage: {params: {keep_seconds: 0.2}}\n"


def test_a_mistake_or_a_track_is_explained_on_a_click(here, serve, page):
    write_mistakes("s")
    Path("g.yaml").write_text(FORGETFUL)
    page.goto(serve("g.yaml", "s"))
    page.get_by_role("button", name="Labels").click()
    expect(page.locator("#labels span")).to_have_count(2)
    page.get_by_role("tab", name="Mistakes").click()
    page.locator("#mistakes button", has_text="from track 1 to track 3").click()
    expect(page.locator("#clues [aria-pressed=true]")).to_contain_text("21: Track 1 loses")
    expect(page.locator("#where")).to_contain_text("frame 21,")
    expect(page.locator("#explanation")).to_contain_text("track 1", ignore_case=True)
    expect(page.locator("#explanation")).not_to_contain_text("track 2", ignore_case=True)

    page.locator("#picture").click()
    expect(page.locator("#explained")).to_have_value("all")
    size = page.locator("#picture").bounding_box()
    page.locator("#picture").click(position={"x": size["width"] / 8, "y": size["height"] * 0.73})
    expect(page.locator("#explained")).to_have_value("2")
    expect(page.locator("#explanation")).to_contain_text("track 2", ignore_case=True)
    page.get_by_role("tab", name="Value").click()
    expect(page.locator("#showing")).to_have_text("Outputs")


def test_tracks_are_explained_without_labels_too(here, start):
    write_mistakes("s")
    studio = start("sort", "s/det/det.txt", fps=10, frames=slice(10, None, 2))
    assert not studio.finished()["isLabelled"]
    answer = studio.api["explain"](4, [2])
    assert (answer["index"], answer["ids"]) == (18, [1, 2])
    assert studio.api["explain"](999, [2]) == {"pending": True}
