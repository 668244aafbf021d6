"""`compare --without`, the rows of each sequence, and folders of sequences."""

import csv
import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph.tuning.tables import latex, markdown

MINE = """
extends: sort
imports: [./mine.py]
nodes:
  first: {type: first, inputs: {detections: detections}}
  features: {inputs: {detections: first}}
"""
FIRST = """
from visiongraph import Detections, as_node

@as_node
def first(detections: Detections) -> Detections:
    return detections[:1]
"""


@pytest.fixture
def clips(here):
    """Two sequences whose detections are their labels, and a folder that is none."""
    for name, people in (("one", 1), ("two", 2)):
        rows = [(f, p + 1, 99 * p + f) for f in range(1, 21) for p in range(people)]
        for file in ("gt/gt.txt", "det/det.txt"):
            Path("clips", name, file).parent.mkdir(parents=True)
            lines = (f"{f},{p if 'gt' in file else -1},{x},9,20,50,1,1,1\n" for f, p, x in rows)
            Path("clips", name, file).write_text("".join(lines))
        Path("clips", name, "seqinfo.ini").write_text("[Sequence]\nframeRate=10\nseqLength=20\n")
    Path("clips/notes").mkdir()
    Path("mine.yaml").write_text(MINE)
    Path("mine.py").write_text(FIRST)
    return "clips"


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_an_ablation_shows_the_difference_by_sequence_and_pooled(cli, clips):
    done = cli("compare", "mine.yaml", "sort", clips, "--without", "mine.yaml:first", "--out", "c")
    assert done.exit_code == 0, done.output
    assert "so they are left out: notes" in done.stderr
    rows = rows_of("c/comparison.csv")
    assert [row["sequence"] for row in rows[::3]] == ["one", "two", "pooled"]
    for whole, bypassed, plain in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
        assert (bypassed["graph"], whole["HOTA_diff"]) == ("mine.yaml without first", "")
        assert bypassed["HOTA"] == plain["HOTA"]
        gain = float(plain["HOTA"]) - float(whole["HOTA"])
        assert float(bypassed["HOTA_diff"]) == pytest.approx(gain)
        assert (gain > 0) == (whole["sequence"] != "one")
    for text in (done.stdout, *(Path(f"c/comparison.{e}").read_text() for e in ("md", "tex"))):
        assert f"+{gain:.1f}" in text
    assert "HOTA_diff" in Path("c/index.html").read_text()


def test_a_bypass_that_changes_nothing_is_told_and_footage_mends_it(cli, clips):
    Path("clips/one/img1").mkdir()
    noise = np.random.default_rng(0).integers(0, 255, (60, 100), np.uint8)
    scene = cv2.resize(noise, (600, 360))
    for n in range(20):
        cv2.imwrite(f"clips/one/img1/{n + 1:06}.png", np.roll(scene, n % 2 * 6, axis=1))
    command = "compare", "bytetrack", "clips/one", "--without", "camera"
    told = cli(*command).stderr
    assert "bytetrack without camera changes no box on any sequence" in told
    assert "'motion/camera' reads the input 'image', which was never fed" in told
    fed = cli(*command, "--footage")
    assert (fed.exit_code, "changes no box" in fed.stderr) == (0, False)
    assert "none does" in cli("compare", "motion", "clips/one", "--footage").stderr


def test_the_cache_and_processes_change_no_score(clips):
    def scores(**options):
        rows = visiongraph.compare("mine.yaml", clips, without=["first", "first,motion"], **options)
        return [(row["graph"], row["HOTA"]) for row in rows]

    assert scores() == scores(cache="cache", processes=2)


@pytest.mark.parametrize(
    ("option", "message"),
    [("matcher", "These can be bypassed"), ("a,", "a name is empty"), ("x:y", "not among")],
)
def test_a_mistake_is_refused_before_anything_runs(cli, clips, option, message):
    done = cli("compare", "sort", clips, "--without", option, "--out", "c")
    assert (done.exit_code, message in done.stderr, Path("c").exists()) == (2, True, False)


def test_a_sweep_keeps_each_sequence_and_holds_out_a_folder(clips):
    shutil.copytree("clips/two", "test/two")
    grid, params = {"manage.confirm_hits": [1, 9]}, {"min_score": 0.5}
    tried = visiongraph.sweep("sort", clips, grid, "s", params=params, holdout="test", processes=1)
    rows = rows_of("s/sequences.csv")
    kept = [("one", "0"), ("clips/two", "0"), ("test/two", "1")]
    assert [(row["sequence"], row["held_out"]) for row in rows] == kept * 2
    [alone] = visiongraph.compare("sort", "clips/one", params=params | {"manage.confirm_hits": 9})
    assert float(rows[3]["HOTA"]) == tried[1].by_sequence["one"]["HOTA"] == alone["HOTA"]
    assert [row["holdout_HOTA"] for row in rows_of("s/results.csv")] == [
        row["HOTA"] for row in rows[2::3]
    ]


def test_names_stay_text():
    rows = [{"sequence": "[a]_1|\n<b>", "graph": r"\x{50%}&--", "HOTA_diff": -0.01}]
    assert markdown(rows).splitlines()[2] == r"| \[a\]\_1\| \<b\> | \\x{50%}\&-- | +0.0 |"
    assert latex(rows).splitlines()[4] == (
        r"{[}a{]}\_1\textbar{} \textless{}b\textgreater{} & "
        r"\textbackslash{}x\{50\%\}\&-{}-{} & $+0.0$ \\"
    )
