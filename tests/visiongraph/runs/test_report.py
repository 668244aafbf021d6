import json
import pickle
import shutil
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

import visiongraph
from tests.support import box_arrays, svg_texts
from visiongraph import Frame, Image, Tracks
from visiongraph.draw.overlay import colour_of
from visiongraph.evaluate.measures import measures, sums_of
from visiongraph.evaluate.mistakes import mistakes_in
from visiongraph.evaluate.pairing import pair_up
from visiongraph.graph import build_graph
from visiongraph.runs.record import RunRecord
from visiongraph.runs.report.digest import Digest
from visiongraph.runs.report.page import report_page
from visiongraph.scene import random_scene

MARKUP = "<img id=marked src=x> #100%"
TRACKS = box_arrays(3, 6).map(
    lambda boxes: Tracks(boxes + np.array([0, 0, 5, 5]), range(len(boxes)))
)


def test_a_click_on_a_track_or_a_mistake_seeks_the_video(cli, sequence, page, here):
    shutil.copytree(sequence, MARKUP)
    lines = f"lines={{'</script>{MARKUP}': [0.5, 0, 0.5, 1]}}"
    cli(
        "run",
        "count-people",
        MARKUP,
        "--set",
        "tracker=motion",
        "--set",
        lines,
        "--frames",
        "5:",
        "--out",
        "out",
    )
    Path("out").rename("moved")
    record, rows = (
        json.loads(Path("moved/run.json").read_text()),
        np.loadtxt("moved/tracks.txt", delimiter=","),
    )
    page.goto((here / "moved/report.html").as_uri())
    assert page.locator("#tracks img").count() == record["tracks"] > 1

    def shown_frame():
        page.wait_for_function(
            "(video => video.readyState > 1 && !video.seeking)(document.querySelector('video'))"
        )
        return 6 + int(10 * page.evaluate("document.querySelector('video').currentTime"))

    page.locator("#tracks img").nth(1).click()
    assert shown_frame() == rows[rows[:, 1] == 2, 0].min()
    mistake = page.locator("#mistakes button").last
    mistake.press("Enter")
    expect(mistake).to_contain_text(f"frame {shown_frame()}")
    expect(page.locator("#marker")).to_be_visible()
    for text in (
        f"</script>{MARKUP}",
        f"{record['scores']['HOTA']:.1f}",
        "detect.blobs",
        "keep_seconds",
    ):
        expect(page.locator("main")).to_contain_text(text)
    expect(page.locator(".diagram")).to_contain_text(" ms, ")
    assert page.locator("#marked").count() == 0


def test_a_run_without_pictures_or_tracks_has_a_report_too(cli, page, here):
    Path("det.txt").write_text("1,-1,1,1,5,5,0.1\n")
    cli("run", "track-detections", "det.txt", "--out", "out")
    page.goto((here / "out/report.html").as_uri())
    expect(page.locator("#shown")).to_have_text("Tracks shown: 0 of 0")
    expect(page.locator(".notice").first).to_contain_text("no frame rate")


def test_an_hour_stays_small_and_usable(page, here):
    digest, image = Digest(), Image(random_scene().image(0))
    for index in range(36_000):
        ids = index // 3 + np.arange(1, 6)
        boxes = np.array([0, 100, 40, 200]) + (ids[:, None] * 7 + index) % 600 * [1, 0, 1, 0]
        digest.add(Frame(index, index / 10, 0.1, (640, 360)), {"tracks": Tracks(boxes, ids)}, image)
    graph = build_graph("motion")
    how = {"frame_range": [], "fps": 10, "seed": 0, "workers": 1, "files": []}
    record = RunRecord(inputs={"image": "day"}, graph=graph.resolved(), tracks=12_004, **how)
    text = report_page(here, graph, asdict(record), digest, {})
    assert len(text) < 15e6
    Path("report.html").write_text(text)
    page.goto((here / "report.html").as_uri())
    expect(page.locator("#shown")).to_contain_text("longest, of 12004 in all")
    page.locator("#tracks").evaluate("rows => rows.scrollTop = 46 * 2000")
    expect(page.locator("#tracks b").first).to_contain_text("200")
    assert page.locator("*").count() < 1000
    page.locator("#span").select_option("10")
    expect(page.locator("#shown")).to_contain_text("34 of")


@given(st.lists(st.tuples(TRACKS, TRACKS), min_size=1, max_size=6))
def test_the_mistakes_add_up_to_the_scores(frames):
    paired = pair_up(*(dict(enumerate(side)) for side in zip(*frames, strict=True)), False)
    counts, scores = Counter(), measures([sums_of(paired, 0.5)])
    for mistake in mistakes_in(paired, 0.5):
        counts[mistake.kind] += mistake.frames
    assert [counts[k] for k in ("miss", "false alarm", "switch")] == [
        scores[n] for n in ("FN", "FP", "IDSW")
    ]


def test_a_batch_a_sweep_and_a_comparison_get_an_index(cli, sequence, page, here):
    shutil.copytree(sequence, MARKUP)
    cli("run", "motion", MARKUP, "gone.mp4", "--workers", 1, "--out", "batch")
    page.goto((here / "batch/index.html").as_uri())
    expect(page.locator("tbody")).to_contain_text(MARKUP)
    expect(page.locator("tbody")).to_contain_text("there is no file")
    page.locator("tbody a").click()
    expect(page.locator("video")).to_be_visible()

    cli(
        "sweep", "motion", MARKUP, "--grid", "min_area=9000,100", "--processes", 1, "--out", "sweep"
    )
    page.goto((here / "sweep/index.html").as_uri())
    assert page.locator("img").evaluate("chart => chart.naturalWidth") > 0
    expect(page.locator("td").first).to_have_text("100")
    for _ in range(2):
        page.get_by_role("button", name="HOTA").click()
    expect(page.locator("td").first).to_have_text("9000")

    cli("compare", "motion", "girondel", f"./{MARKUP}", "--out", "compare")
    page.goto((here / "compare/index.html").as_uri())
    expect(page.locator("tbody tr")).to_contain_text([f"{MARKUP}motion", f"{MARKUP}girondel"])


@pytest.mark.parametrize("kind", ["file", "list", "generator", "pushed"])
def test_in_a_notebook_a_graph_is_its_diagram_and_a_result_its_frame(sequence, kind, monkeypatch):
    graph, scene = (
        visiongraph.load("motion"),
        random_scene(3, people=3, frames=50, size=(320, 180), fps=10),
    )
    assert "detect.blobs" in svg_texts(graph._repr_svg_())
    if kind in ("generator", "pushed"):
        monkeypatch.setattr("builtins.__IPYTHON__", True, raising=False)
    if kind == "pushed":
        with graph.open(fps=10) as stream:
            result = [stream.push(frame) for frame in scene][25][0]
    else:
        result = list(
            graph.run(
                {"file": sequence, "list": list(scene), "generator": iter(scene)}[kind], fps=10
            )
        )[25]
    shown = cv2.imdecode(np.frombuffer(result._repr_png_(), np.uint8), cv2.IMREAD_COLOR)
    assert np.median(abs(shown.astype(int) - scene.image(25))) < 5
    assert (shown == colour_of(int(result["tracks"].ids[0]))).all(axis=2).sum() > 50
    assert len(pickle.dumps(result)) < 20_000
