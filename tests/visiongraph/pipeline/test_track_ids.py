"""A track has the id of the results in every tap. The scenes say who each box is."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import visiongraph as vg
from visiongraph import Detections, Image, Status, Tracks
from visiongraph.pipeline.result import with_hindsight

GRAPH = """
inputs: {detections: Detections}
nodes:
  tracker: {type: parts/kalman-tracker, params: {confirm_seconds: 0.3},
    inputs: {detections: detections}}
  join: {type: refine.join, params: {reach: 3}, inputs: {tracks: tracker}}
outputs: {tracks: join}
"""
FIRST, SECOND, CLUTTER = 100, 400, 700
"""The top edge of each one's box."""


def boxes_on(frame):
    """The first walker is missed for a while, and is back too far on for the tracker's gate."""
    lefts = {CLUTTER: 0} if frame == 0 else {}
    if 1 <= frame < 12 or frame >= 16:
        lefts[FIRST] = 2 * frame + 70 * (frame >= 16)
    if frame >= 6:
        lefts[SECOND] = 2 * frame
    return [[left, top, left + 40, top + 100] for top, left in lefts.items()]


def by_top(boxes, ids):
    return {round(box[1], -2): id for box, id in zip(boxes, ids, strict=True)}


@pytest.fixture
def scene(here):
    rows = (f"{n + 1},-1,{x},{y},40,100,1\n" for n in range(30) for x, y, _, _ in boxes_on(n))
    Path("det.txt").write_text("".join(rows))
    Path("g.yaml").write_text(GRAPH)


def lines(path):
    return [json.loads(line)["value"] for line in Path(path).read_text().splitlines()]


def test_files_name_a_track_from_its_first_frame_and_a_recording_replays(scene, cli):
    run = "run", "g.yaml", "det.txt", "--fps", "10"
    names = "tracker", "tracker/matcher/overlap", "tracker/matcher/match"
    taps = [word for name in names for word in ("--tap", name)]
    assert (done := cli(*run, *taps, "--out", "a")).exit_code == 0, done.output
    rows = np.loadtxt("a/tracks.txt", delimiter=",")
    assert {(round(row[3], -2), row[1]) for row in rows} == {(FIRST, 1), (SECOND, 2)}
    tapped = lines("a/tap-tracker.jsonl")
    seen = set()
    for tracks in tapped:
        assert len(set(tracks["ids"])) == len(tracks["ids"])
        listed = zip(tracks["boxes"], tracks["ids"], tracks["seen"], strict=True)
        seen |= {(round(box[1], -2), id) for box, id, is_seen in listed if is_seen}
    [(top, negative), *others] = sorted(seen, key=lambda pair: pair[1])
    assert (top, others) == (CLUTTER, [(FIRST, 1), (SECOND, 2)])
    assert negative < 0
    # The fragment that was continued is still in the loop, and has handed its id on.
    assert sorted(np.sign(tapped[17]["ids"])) == [-1, 1, 1]
    costs, matches = (lines(f"a/tap-{name.replace('/', '.')}.jsonl")[25] for name in names[1:])
    assert dict(zip(matches["track_ids"], matches["detections"], strict=True)) == {1: 0, 2: 1}
    matrix = np.nan_to_num(np.array(costs["matrix"], float), nan=np.inf)
    assert [costs["track_ids"][row] for row in matrix.argmin(axis=0)] == [1, 2]
    assert costs["detection_rows"] == [0, 1]
    for name in names[:2]:
        recording = f"{name}=a/tap-{name.replace('/', '.')}.vgr"
        assert cli(*run, "--input", recording, "--out", f"b/{name[-4:]}").exit_code == 0
        assert Path(f"b/{name[-4:]}/tracks.txt").read_text() == Path("a/tracks.txt").read_text()


def test_a_run_waits_for_the_ids_and_a_stream_has_those_so_far(scene):
    frames = [Detections(boxes_on(frame)) for frame in range(30)]
    results = list(vg.load("g.yaml").run(frames, fps=10, taps=["tracker"]))
    early = results[6]
    with vg.load("g.yaml").open(fps=10, taps=["tracker"]) as stream:
        pushed = [result for found in frames * 3 for result in stream.push(found)]
    for tracks, second in ((pushed[6].taps["tracker"], -1), (early.taps["tracker"], 2)):
        ids = by_top(tracks.boxes.tolist(), tracks.ids.clip(min=-1).tolist())
        assert (ids[FIRST], ids[SECOND]) == (1, second)
    assert early.inner_taps["tracker"].ids.min() >= 0
    assert pickle.loads(pickle.dumps(early)).taps == early.taps


@pytest.mark.parametrize(
    ("hits", "life", "wait"), [(1, 99, 0), (4, 99, 3), (4, 2, 2), (90, 99, 60)]
)
def test_a_result_waits_only_while_a_track_lives_without_an_id(hits, life, wait):
    params = {"manage.confirm_hits": hits, "manage.confirm_first": False}
    frames = [Detections([[0, 0, 40, 99]] * (n < life)) for n in range(70)]
    with vg.load("sort", params).open(taps=["manage"], workers=1) as stream:
        taken = []
        results = (r for found in frames for r in taken.append(found) or stream.push(found))
        first = next(with_hindsight(results))
    assert len(taken) == wait + 1
    assert (first.taps["manage"].ids[0] == 1) == (hits <= min(life, 60))


def test_the_results_that_wait_come_before_a_failure():
    def failing():
        yield from vg.load("sort").run([Detections([[0, 0, 40, 99]])] * 2, taps=["manage"])
        raise OSError("gone")

    results = with_hindsight(failing())
    assert [next(results).frame.index for _ in range(2)] == [0, 1]
    with pytest.raises(OSError, match="gone"):
        next(results)


@pytest.mark.parametrize("keeps", ["boxes", "detection", "neither"])
@pytest.mark.parametrize("seed", range(3))
def test_rows_are_followed_through_a_node_that_renames_them_at_random(keeps, seed):
    random = np.random.default_rng(seed)
    names, rows = random.permutation(8), np.arange(8)

    class Rename(vg.Node):
        def process(self, tracks: Tracks) -> Tracks:
            if keeps != "neither" and random.random() < 0.3:
                random.shuffle(names)
            kept = tracks[random.permutation(len(tracks))]
            detection = kept.detection if keeps == "detection" else -1
            return Tracks(kept.boxes + (keeps != "boxes"), names[kept.ids], detection=detection)

    everyone = Tracks(100 * rows[:, None] + [0, 0, 40, 40], rows, detection=rows)
    frames = [everyone[random.random(8) < 0.7] for _ in range(20)]
    nodes = {"it": {"type": "Rename", "inputs": {"tracks": "given"}}}
    graph = {"inputs": {"given": "Tracks"}, "nodes": nodes, "outputs": {"tracks": "it"}}
    for result in vg.load(graph, nodes=[Rename]).run(frames, taps=["given"], workers=1):
        tables = result.taps["given"], result["tracks"]
        tapped, shown = (by_top(table.boxes.tolist(), table.ids.tolist()) for table in tables)
        assert tapped == shown


def test_parent_and_crops_have_the_ids_that_a_later_node_gives():
    def corner(image: Image) -> Detections:
        return Detections([[0, 0, 4, 4]])

    def merged(tracks: Tracks) -> Tracks:
        return tracks.with_columns(ids=np.where(tracks.ids == 7, 3, tracks.ids))

    each = {"type": "corner", "inputs": {"image": "image"}, "each": {"of": "given"}}
    graph = {
        "inputs": {"given": "Tracks", "image": "Image"},
        "nodes": {"it": each, "merged": {"type": "merged", "inputs": {"tracks": "given"}}},
        "outputs": {"tracks": "merged", "found": "it"},
    }
    image, boxes = Image(np.zeros((60, 90, 3), np.uint8)), [[0, 0, 30, 30], [50, 0, 80, 30]]
    frames = [Tracks(boxes, ids, status=Status.CONFIRMED) for ids in ([5, 3], [5, 7])]
    stream = vg.load(graph, nodes=[corner, merged]).run(
        frames, inputs={"image": [image] * 2}, taps=["it", "it.crops"]
    )
    for result in stream:
        assert result["found"]["parent"].tolist() == result.taps["it"]["parent"].tolist() == [1, 2]
        assert [crop.key for crop in result.taps["it.crops"].crops] == [1, 2]
