"""A column that a user's node marks as internal is kept for it, and shown in no table."""

from pathlib import Path

import pytest

import visiongraph

NODE = """
from typing import Annotated
import numpy as np
from visiongraph import Columns, Tracks

Out = Annotated[Tracks, Columns("secret_age", "$also", internal=True), Columns("shown_age")]

def age(tracks: Tracks, also: str = "secret_copy") -> Out:
    age = np.nan_to_num(tracks.column_like("secret_age", np.empty(0))) + 1
    return tracks.with_columns(secret_age=age, shown_age=age, **{also: age})
"""
GRAPH = """
extends: sort
imports: [./age.py]
nodes:
  age: {type: age, inputs: {tracks: motion}}
  manage: {inputs: {tracks: age}, params: {keep_seconds: 1}}
  confirm: {type: refine.confirm, inputs: {tracks: manage}}
  fill: {type: refine.fill_gaps, inputs: {tracks: confirm}}
  smooth: {type: refine.smooth, inputs: {tracks: fill}}
outputs: {tracks: smooth}
"""


@pytest.fixture
def files(here):
    Path("age.py").write_text(NODE)
    Path("age.yaml").write_text(GRAPH)
    rows = [(n, x) for n in range(1, 21) for x in (10, 300) if (x == 10 or n > 5) and n != 12]
    Path("det.txt").write_text("".join(f"{n},-1,{x + n},10,40,100,0.9\n" for n, x in rows))


def test_it_survives_births_and_refiners_and_stays_out_of_data_frames(files):
    tracks = list(visiongraph.load("age.yaml").run("det.txt", fps=25))[-1]["tracks"]
    assert tracks["secret_age"].tolist() == tracks["secret_copy"].tolist() == [19, 14]
    assert [name for name in tracks.public().columns if "_age" in name or "secret" in name] == [
        "shown_age"
    ]


def test_it_is_in_no_file_of_a_run(files, cli):
    formats = [word for name in ("csv", "jsonl", "coco", "cvat") for word in ("--format", name)]
    result = cli(
        "run", "age.yaml", "det.txt", "--fps", "25", "--size", "640x480", "--out", "out", *formats
    )
    assert result.exit_code == 0, result.output
    texts = {p.name: p.read_text() for p in Path("out").rglob("*.*") if p.name != "run.json"}
    assert "report.html" in texts
    assert sum("shown_age" in text for text in texts.values()) >= 4
    assert [name for name, text in texts.items() if "secret_age" in text] == []
