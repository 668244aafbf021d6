"""The studio shows what a fresh run gives: the same ids, and the same pixels behind a crop."""

from pathlib import Path

import pytest

import visiongraph
from visiongraph.studio import evaluation

from ..pipeline.test_track_ids import scene  # noqa: F401
from .browsing import MOTION


@pytest.mark.usefixtures("scene")
def test_tables_have_the_ids_of_the_results(start):
    studio = start("g.yaml", "det.txt")
    assert studio.finished()["error"] is None

    def ids(turn, port, column):
        header, *rows = studio.api["view"](turn, port)["table"]
        return sorted(int(row[header.index(column)]) for row in rows)

    assert ids(0, "tracker", "ids")[0] < 0
    # The second track is still tentative here.
    assert ids(6, "tracker", "ids") == ids(29, "tracker/matcher/match", "track") == [1, 2]


@pytest.mark.parametrize("room", [0, evaluation.PRESENT_BYTES])
def test_an_edit_behind_a_crop_gives_what_a_fresh_run_gives(start, sequence, monkeypatch, room):
    monkeypatch.setattr(evaluation, "PRESENT_BYTES", room)
    monkeypatch.setattr(evaluation, "_ALWAYS_KEPT_BYTES", 0)
    crop = "  turned: {type: image.rotate, params: {degrees: 90}, inputs: {image: part}}\n"
    crop += "  part: {type: image.crop, params: {box: [0.1, 0.1, 1, 1]}, inputs: {image: image}}\n"
    text = MOTION.replace("{image: image}", "{image: turned}")
    Path("g.yaml").write_text(text.replace("  # Blobs come", crop + "  # Blobs come"))
    studio = start("g.yaml", frames=slice(30))
    studio.finished()
    studio.change("set", ["nodes", "tracker", "params", "confirm_seconds"], "0.1")
    assert studio.finished()["error"] is None
    graph, run = studio.session.graph, studio.session.run
    edited = visiongraph.load("g.yaml", {"tracker.confirm_seconds": 0.1})
    fresh = list(edited.run(sequence, frames=slice(30), taps=["blobs"]))
    assert len(fresh[-1]["tracks"])
    assert len(fresh[-1].taps["blobs"])
    assert [result["tracks"] for result in run.results] == [result["tracks"] for result in fresh]
    assert run.value(graph.tap("blobs"), 29) == fresh[-1].taps["blobs"]
