"""A scene with one known switch, miss and false alarm, from `eval` to the report's page."""

import base64
import json
import re
import shlex
from pathlib import Path

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

import visiongraph
from tests.visiongraph.mistaken import write_mistakes
from visiongraph import Tracks
from visiongraph.runs import evidence

NAME = "it's $(a) <b id=marked>"
FORGETFUL = "--set", "manage.keep_seconds=0.2"


def listed(folder="out"):
    text = Path(folder, "report.html").read_text()
    return json.loads(re.search(r'id="data">(.*?)</script>', text)[1])["mistakes"]


def switch_in(mistakes):
    [switch] = (mistake for mistake in mistakes if mistake["kind"] == "switch")
    return switch


@pytest.mark.parametrize("seed", range(10))
def test_the_switches_are_the_changes_of_each_objects_track(seed):
    random, truth, result, last, expected = np.random.default_rng(seed), {}, {}, {}, []
    boxes = np.arange(4)[:, None] * [50, 0, 50, 0] + [0, 0, 20, 20]
    for index in range(15):
        ids, found = random.permutation(5)[:4] + 11, np.flatnonzero(random.random(4) < 0.7)
        truth[index], result[index] = Tracks(boxes, [1, 2, 3, 4]), Tracks(boxes[found], ids[found])
        for row in found:
            if (old := last.get(row)) and old[0] != ids[row]:
                expected.append(("sequence", index + 1, row + 1, old[0], ids[row], old[1]))
            last[row] = ids[row], index + 1
    scores = json.loads(json.dumps(visiongraph.score(truth, result)))
    assert [tuple(switch.values()) for switch in scores["switches"]] == expected
    assert scores["IDSW"] == len(expected)


def test_the_command_that_eval_prints_explains_that_run(cli, here):
    write_mistakes(NAME)
    cli("run", "sort", NAME, *FORGETFUL, "--frames", "2:", "--seed", 3, "--out", "out")
    text = cli("eval", NAME, "out").stdout
    [switch] = visiongraph.score(NAME, "out")["switches"]
    assert (switch["object"], switch["old_track"], switch["new_track"]) == (7, 1, 3)
    assert list(map(str, switch.values()))[1:] in [line.split() for line in text.splitlines()]
    command = shlex.split(re.search("visiongraph explain.*", text)[0])
    assert command[2:4] == ["sort", NAME]
    assert command[-6:] == [*FORGETFUL, "--frames", "2:", "--seed", "3"]
    [story] = json.loads(cli(*command[1:], "--json").stdout)["tracks"]
    assert story["id"] == 3
    assert "explain" not in cli("eval", NAME, Path("out/tracks.txt").rename("other.txt")).stdout


def test_a_mistake_in_the_report_leads_to_its_explanation(cli, page, here):
    write_mistakes(NAME)
    cli("run", "sort", NAME, *FORGETFUL, "--out", "out")
    assert {m["kind"] for m in listed()} == {"switch", "miss", "false alarm"}
    for clue in (clue for mistake in listed() for clue in mistake["clues"]):
        assert clue["text"]
        told = cli(*shlex.split(clue["command"])[1:])
        assert told.exit_code == 0
        assert clue["text"] in told.stdout or clue["title"] in ("The miss", "The switch")
    page.goto((here / "out/report.html").as_uri())
    page.locator("#mistakes button", has_text="from track 1 to track 3").click()
    cause = page.locator(".clue").first
    expect(cause.locator("h4")).to_have_text("Frame 21: Track 1 loses the object")
    expect(cause.locator("img")).to_be_visible()
    expect(cause.locator("code")).to_contain_text(f"{shlex.quote(NAME)} --frame 21 --track 1")
    assert page.locator("#marked").count() == 0


def test_a_run_that_outgrows_its_room_gives_the_same_explanations(cli, here, monkeypatch):
    write_mistakes("s", frames=200)
    cli("run", "sort", "s", *FORGETFUL, "--out", "whole")
    monkeypatch.setattr(evidence, "parts_of", lambda values: {object(): evidence.MOST_BYTES / 60})
    made, keep = [], evidence.Evidence._keep
    monkeypatch.setattr(
        evidence.Evidence, "_keep", lambda self, *a: made.append(len(self._kept)) or keep(self, *a)
    )
    cli("run", "sort", "s", *FORGETFUL, "--out", "out")
    assert max(made) <= 61
    assert listed() == listed("whole")


def test_beyond_the_limit_a_mistake_has_its_commands(cli, here, monkeypatch):
    write_mistakes("s")
    monkeypatch.setattr(evidence, "MOST_SWITCHES", 0)
    cli("run", "sort", "s", *FORGETFUL, "--out", "out")
    clues = switch_in(listed())["clues"]
    assert clues[0]["frame"] == 21
    assert all("text" not in clue and clue["command"] for clue in clues)


def test_with_a_sparse_detector_the_cause_is_its_first_run_without_the_object(cli, here):
    write_mistakes("s")
    Path("g.yaml").write_text("""
inputs: {detections: Detections}
nodes:
  look:    {type: schedule.every, params: {rate: 2.5}}
  found:   {type: detect.merge, inputs: {detections: detections}, when: look}
  tracker: {type: sort, inputs: {detections: found}}
  tracker/manage: {params: {confirm_hits: 1, show_seconds: 0.5, keep_seconds: 0.5}}
outputs: {tracks: tracker}
""")
    cli("run", "g.yaml", "s", "--frames", "2:", "--out", "out")
    assert switch_in(listed())["clues"][0]["frame"] == 23


def test_the_explanations_have_the_folders_footage_and_fit_the_page(cli, page, here):
    write_mistakes("s")
    Path("s/img1").mkdir()
    for n in range(60):
        cv2.imwrite(f"s/img1/{n + 1:06}.png", np.full((260, 400, 3), (0, 200, 0), np.uint8))
    cli("run", "sort", "s", *FORGETFUL, "--out", "out")
    data = base64.b64decode(switch_in(listed())["clues"][0]["picture"].split(",")[1])
    pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)
    assert np.median(pixels, axis=(0, 1)) == pytest.approx([0, 200, 0], abs=5)
    page.set_viewport_size({"width": 1300, "height": 900})
    page.goto((here / "out/report.html").as_uri())
    page.locator("#mistakes button", has_text="from track 1 to track 3").click()
    widen = "e => { e.append('word '.repeat(60)); return e.scrollWidth - e.clientWidth }"
    assert page.locator(".clue pre").first.evaluate(widen) == 0


def test_an_unlabelled_run_keeps_nothing(cli, here, monkeypatch):
    write_mistakes("s")
    Path("s/gt/gt.txt").unlink()
    monkeypatch.delattr(evidence, "Witness")
    cli("run", "sort", "s", "--out", "out")
    assert listed() == []


def test_a_failing_explanation_does_not_cost_the_run(cli, here, monkeypatch):
    write_mistakes("s")
    monkeypatch.setattr(evidence.Witness, "explain", lambda *values: 1 / 0)
    result = cli("run", "sort", "s", *FORGETFUL, "--out", "out")
    assert result.exit_code == 0
    assert "ZeroDivisionError" in result.stderr
    assert switch_in(listed())["clues"][0]["command"]
