import json
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from benchmarks.support.datasets import DETECTION_SETS, FACES, PEOPLE
from visiongraph import InputError, Tracks, score

BOX, FAR = [0, 0, 10, 10], [50, 50, 60, 60]
SHARED = (
    "HOTA",
    "DetA",
    "AssA",
    "MOTA",
    "MOTP",
    "IDF1",
    "IDSW",
    "precision",
    "recall",
    "TP",
    "FP",
    "FN",
    "mostly_tracked",
    "mostly_lost",
)


def one_box(ids, box=BOX):
    return [Tracks.empty() if id is None else Tracks([box], [id]) for id in ids]


def test_one_switch_halfway_gives_the_textbook_scores():
    scores = score(one_box([1] * 10), one_box([5] * 5 + [6] * 5))
    assert (scores["DetA"], scores["AssA"], scores["MOTA"], scores["IDF1"]) == (100, 50, 90, 50)
    assert scores["HOTA"] == pytest.approx(100 * 0.5**0.5)
    assert (scores["IDSW"], scores["mostly_tracked"], scores["fragments"]) == (1, 1, 2)


def test_the_papers_box_measures_follow_their_formulas():
    scores = score(one_box([1]), one_box([1], [2, 0, 14, 10]))
    assert scores["overlap_error"] == pytest.approx(1 - 2 * 80 / (100 + 120))
    assert scores["distance_error"] == pytest.approx(3 / 10)
    assert (scores["true_area"], scores["false_area"]) == pytest.approx((0.8, 0.4))


def test_trajectories_are_counted_as_wu_and_nevatia_do():
    truth = [Tracks([BOX, FAR], [1, 2])] * 10
    result = [Tracks([BOX, FAR, [90, 0, 99, 9]], [1, 2, 3]), *one_box([1] * 8)]
    scores = score(truth, result)
    names = ("trajectories", "mostly_tracked", "mostly_lost", "fragments", "false_trajectories")
    assert [scores[name] for name in names] == [2, 1, 1, 1, 1]


def test_the_overlap_of_a_match_can_be_set():
    sides = one_box([1]), one_box([1], [0, 0, 10, 4])
    assert (score(*sides)["MOTA"], score(*sides, iou=0.3)["MOTA"]) == (-100, 100)


@pytest.mark.parametrize(
    ("tail", "counted"), [("-1,-1,-1", 2), ("-1,1", 2), ("0,1", 2), ("3,1", 2)]
)
def test_placeholders_and_other_schemes_are_not_mot17_classes(here, tail, counted):
    Path("gt.txt").write_text(
        f"500,1,1,1,9,9,1,{tail}\n501,1,1,1,9,9,1,{tail}\n501,2,50,1,9,9,0,{tail}"
    )
    Path("result.txt").write_text("500,1,1,1,9,9\n501,1,1,1,9,9")
    scores = score("gt.txt", "result.txt")
    assert (scores["TP"], scores["HOTA"]) == (counted, 100)


def test_classes_that_only_look_like_mot17s_can_all_be_scored(here, caplog):
    Path("gt.txt").write_text("1,1,1,1,9,9,1,1,1\n1,2,50,1,9,9,1,3,1")
    assert score("gt.txt", "gt.txt")["precision"] == 50
    assert "--all-classes" in caplog.text
    assert score("gt.txt", "gt.txt", all_classes=True)["precision"] == 100


def random_case(folder, seed):
    """Boxes on a coarse grid, so that overlaps tie with each other and with thresholds."""
    rng = np.random.default_rng(seed)
    mot17 = seed % 2
    classes = rng.choice([1, 1, 1, 1, 2, 3, 7, 8, 12], 6)
    truth, result = [f"1,9,1,1,4,4,1,{'1,1' if mot17 else '-1,-1,-1'}"], []
    for frame in np.flatnonzero(rng.random(25) > 0.15) + 1:
        for id in np.flatnonzero(rng.random(6) > 0.3) if rng.random() > 0.1 else []:
            box = ",".join(map(str, [1 + 2 * id + rng.integers(2), 1, *rng.choice([4, 8], 2)]))
            counts = int(rng.random() > 0.1 and (classes[id] == 1 or not mot17))
            truth.append(
                f"{frame},{id + 1},{box},{counts},{f'{classes[id]},1' if mot17 else '-1,-1,-1'}"
            )
        for id in np.flatnonzero(rng.random(8) > 0.4) if seed % 10 and rng.random() > 0.1 else []:
            box = ",".join(
                map(str, [1 + 2 * (id % 6) + rng.integers(2), 1, *rng.choice([4, 8], 2)])
            )
            result.append(f"{frame},{id + 1},{box},1,-1,-1,-1")
    (folder / "gt").mkdir(parents=True)
    (folder / "seqinfo.ini").write_text("[Sequence]\nseqLength=25\n")
    (folder / "gt/gt.txt").write_text("\n".join(rng.permutation(truth)))
    (folder / "tracks.txt").write_text("\n".join(rng.permutation(result)))
    return folder / "gt/gt.txt", folder / "tracks.txt"


def assert_agreement(ours, theirs):
    assert ours["sequences"].keys() == theirs["sequences"].keys()
    for name, expected in [("pooled", theirs), *theirs["sequences"].items()]:
        found = ours["sequences"].get(name, ours)
        assert {k: found[k] for k in SHARED} == pytest.approx(
            {k: expected[k] for k in SHARED}, abs=1e-3
        ), name


@pytest.mark.parametrize("iou", [0.5, 0.25])
def test_random_cases_agree_with_trackeval(tmp_path, peer, iou):
    files = [file for seed in range(60) for file in random_case(tmp_path / f"case{seed}", seed)]
    assert_agreement(score(tmp_path, tmp_path, iou=iou), peer("trackeval_scores.py", iou, *files))


def test_every_labelled_sequence_agrees_with_trackeval(data, tmp_path, peer):
    rng, files = np.random.default_rng(0), []
    clips = [*DETECTION_SETS["MOT15"], *DETECTION_SETS["MOT17"], *PEOPLE, *FACES]
    for folder in sorted({clip.folder for clip in clips}):
        # A noisy copy of all labels, ignored ones too, with misses and changes of id.
        rows = np.loadtxt(folder / "gt/gt.txt", delimiter=",", usecols=range(6))
        rows[:, 1] += 1000 * (rows[:, 0] // 90)
        rows[:, 2:4] += 0.15 * rows[:, 4:6] * rng.normal(size=(len(rows), 2))
        result = tmp_path / f"{folder.name}.txt"
        np.savetxt(
            result, rows[rng.random(len(rows)) > 0.2], "%d,%d,%.2f,%.2f,%.2f,%.2f,1,-1,-1,-1"
        )
        (tmp_path / "truth").mkdir(exist_ok=True)
        (tmp_path / "truth" / folder.name).symlink_to(folder)
        files += [folder / "gt/gt.txt", result]
    assert_agreement(score(tmp_path / "truth", tmp_path), peer("trackeval_scores.py", 0.5, *files))


def test_run_eval_and_python_give_one_score(cli, sequence):
    printed = cli("run", "motion", sequence, "--out", "out", "--no-video", "--frames", "10:").stdout
    scores = json.loads(
        cli("eval", sequence / "gt/gt.txt", "out/tracks.txt", "--frames", "10:", "--json").stdout
    )
    assert scores["MOTA"] > 40
    assert f"{scores['HOTA']:.1f}" in printed
    assert json.loads(Path("out/run.json").read_text())["scores"] == scores
    direct = score(
        sequence,
        visiongraph.load("motion").run(sequence, frames=slice(10, None)),
        frames=slice(10, None),
    )
    assert direct["MOTA"] == pytest.approx(scores["MOTA"])
    whole = cli("eval", sequence, "out")
    assert "false trajectories" in whole.stdout
    assert "the result covers only 40 frames" in whole.stderr


def test_what_cannot_be_paired_is_said(here, caplog):
    for seed in (1, 2):
        random_case(here / f"case{seed}", seed)
    (here / "case2/tracks.txt").unlink()
    assert list(score(here, here)["sequences"]) == ["case1"]
    assert "so they are not scored: case2" in caplog.text
    for truth, result, message in (
        (here, "case1/tracks.txt", "must be a folder too"),
        ("case1", "case2", "cannot read"),
        ("case1/gt", "gone.txt", "cannot read"),
    ):
        with pytest.raises(InputError, match=message):
            score(truth, result)
