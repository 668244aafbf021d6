"""What a hand does in the studio's page."""

from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.support import ROOT

_TRACKER = """\
  # Blobs come and go, so a track must last a little longer than usual.
  tracker: {type: parts/kalman-tracker, params: {confirm_seconds: 0.25},
    inputs: {detections: whole}}
cuts: is_cut
outputs: {tracks: tracker}
"""
MOTION = (ROOT / "graphs/parts/motion-detector.yaml").read_text().partition("cuts: ")[0] + _TRACKER
"""A graph like `motion`, with all its nodes in one file."""
expect.set_options(timeout=20_000)

_MIDDLE = """part => {
    const path = part.matches('.edge') && part.querySelector('path');
    const { x, y, width, height } = part.getBoundingClientRect();
    if (!path) return [x + width / 2, y + height / 2];
    const middle = path.getPointAtLength(path.getTotalLength() / 2);
    const point = middle.matrixTransform(path.getScreenCTM());
    return [point.x, point.y];
}"""


def middle_of(part):
    return part.evaluate(_MIDDLE)


def output_of(page, source):
    return page.locator(f'.socket[data-source="{source}"] > circle')


def input_of(page, node, port):
    return page.locator(f'.socket[data-node="{node}"][data-input="{port}"] > circle')


def wire_to(page, node, port):
    return page.locator(f'.edge[data-node="{node}"][data-input="{port}"]')


@contextmanager
def dragging(page, start, end):
    """The button is let go as the block ends."""
    page.mouse.move(*middle_of(start))
    page.mouse.down()
    page.mouse.move(*middle_of(end), steps=4)
    yield
    page.mouse.up()


def drag(page, start, end):
    with dragging(page, start, end):
        pass


def saved(page):
    expect(page.locator("#unsaved")).to_have_text("not saved")
    page.keyboard.press("Control+s")
    expect(page.locator("#unsaved")).to_have_text("saved")
    return Path("g.yaml").read_text()
