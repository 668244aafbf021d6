"""Classes, keypoints, masks and looks, from the detector to the files."""

import csv
import json
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import ROOT
from visiongraph import (
    Costs,
    Detections,
    Frame,
    Image,
    NodeError,
    Tracks,
    as_detector,
    geometry,
    run_node,
)
from visiongraph.draw.overlay import Overlay, colour_of
from visiongraph.graph.catalog import installed_graphs
from visiongraph.messages.shapes import whole_masks
from visiongraph_nodes.associate import Recognise
from visiongraph_nodes.detect import Embed
from visiongraph_nodes.detect.neural.embed import in_doubt

SIZE = 320, 180
BLANK = np.full((*SIZE[::-1], 3), 90, np.uint8)
VAN = """
import numpy as np
from visiongraph import Detections, Frame

def van(frame: Frame) -> Detections:
    x, is_truck = 20 + 2 * frame.index, frame.index in (0, 20)
    box = [x, 60, x + 60, 100]
    return Detections(
        [box], 0.9, 7 if is_truck else 2, label="truck" if is_truck else "car",
        keypoints=[[[x + 10, 70, 1]]], mask=np.ones((1, 4, 4), bool), mask_place=[[*box, 320, 180]],
    )
"""


def walker(index, noise=0.0):
    x = 20 + 3 * index
    box = [x, 40, x + 30, 120]
    hand = [x + 5 + index / 2 + noise, 70, 0.9]
    mask = np.ones((1, 4, 4), bool)
    return Detections([box], 0.9, keypoints=[[hand]], mask=mask, mask_place=[[*box, *SIZE]])


@pytest.mark.parametrize("manager", ["manage.hits", "manage.probability", "manage.confidence"])
@pytest.mark.parametrize(
    "tracker", [name for name in installed_graphs() if name.endswith("-tracker")]
)
def test_keypoints_and_masks_ride_through_any_tracker_and_move_with_the_box(tracker, manager):
    def detector(image: Image, frame: Frame) -> Detections:
        return Detections.skipped() if frame.index == 13 else walker(frame.index)

    graph = visiongraph.load("mix", {"detector": detector, "tracker": tracker, "manager": manager})
    *_, before, unseen = (r["tracks"] for r in graph.run([BLANK] * 14, fps=10, workers=1))
    assert before["keypoints"].tolist() == walker(12)["keypoints"].tolist()
    moved = geometry.centres(unseen.boxes) - geometry.centres(before.boxes)
    assert unseen["keypoints"][0, :, :2] - before["keypoints"][0, :, :2] == pytest.approx(
        moved, abs=1
    )
    assert unseen["mask_place"][0, 0] - before["mask_place"][0, 0] == pytest.approx(
        moved[0, 0], abs=1
    )


def test_the_refiners_smooth_keypoints_and_fill_them_and_the_mask_in():
    noise = np.random.default_rng(0).normal(0, 2, 60)
    found = [Detections.empty() if 30 <= n < 40 else walker(n, noise[n]) for n in range(60)]
    tracks = [r["tracks"] for r in visiongraph.load("track-detections-smooth").run(found, fps=25)]
    errors = np.array(
        [
            own["keypoints"][0, 0, 0] - walker(n)["keypoints"][0, 0, 0]
            for n, own in enumerate(tracks)
        ]
    )
    assert errors[:30].std() < 0.7 * noise[:30].std()
    assert abs(errors[30:40]).max() < 2.5
    assert tracks[35]["mask_place"][0, :4] == pytest.approx(walker(35).boxes[0], abs=2)


def test_a_car_that_is_called_a_truck_keeps_its_id_and_its_class_shows_everywhere(cli, here):
    Path("van.py").write_text(VAN)
    Path("g.yaml").write_text(
        "extends: track-objects\nimports: [./van.py]\nparams: {detector: van}"
    )
    for index in range(50):
        picture = cv2.rectangle(
            BLANK.copy(), (20 + 2 * index, 60), (80 + 2 * index, 100), (0, 0, 200), -1
        )
        cv2.imwrite(f"{index}.png", picture)
    result = cli("run", "g.yaml", ".", "--out", "out")
    assert "1 track (car: 1)" in result.stdout
    rows = list(csv.DictReader(Path("out/tracks.csv").read_text().splitlines()))
    assert {(row["id"], row["label"]) for row in rows[10:]} == {("1", "car")}
    assert json.loads(rows[20]["keypoints"]) == [[71, 71, 1]]
    [outline] = json.loads(rows[20]["mask"])
    assert cv2.boundingRect(np.int32(outline).reshape(-1, 2)) == (61, 61, 60, 40)
    assert not {"mask_place", "placed_for"} & rows[0].keys()
    assert json.loads(Path("out/run.json").read_text())["classes"] == {"car": 1}
    assert '"label":"car"' in Path("out/report.html").read_text()


def test_the_overlay_draws_masks_keypoints_and_any_column(caplog):
    columns = {name: walker(0)[name] for name in ("keypoints", "mask", "mask_place")}
    tracks = Tracks(walker(0).boxes, [1], label="car", speed=3.14159, **columns)

    def drawn(label, table=tracks):
        return Overlay(label=label).draw(Frame(0, 0, 1), Image(BLANK), {"tracks": table})

    assert drawn(None)[70, 25].tolist() == list(colour_of(1))
    assert drawn(None)[100, 35] == pytest.approx(0.55 * 90 + 0.45 * np.array(colour_of(1)), abs=1)
    assert (drawn(None) == drawn("1 car")).all()
    assert (drawn("{label} {speed:.1f}") == drawn("car 3.1")).all()
    assert (drawn("{sped}") == drawn("")).all()
    assert not caplog.text


def test_a_label_warns_once_of_a_column_that_no_table_has_had(caplog):
    overlay, boxes = Overlay(label="{sped} {late}"), walker(0).boxes
    for columns in ({"speed": 1}, {"late": 2}):
        overlay.draw(Frame(0, 0, 1), Image(BLANK), {"tracks": Tracks(boxes, [1], **columns)})
    for _ in range(2):
        overlay.captions.warn_of_unknown(hidden=())
    assert caplog.messages == ["--label: no output has a column 'sped'. Did you mean 'speed'?"]


@pytest.mark.parametrize("label", ["{id", "{id.real}", "{0}", "{id:999999999}"])
def test_a_wrong_label_is_refused_before_the_run(cli, sequence, label):
    result = cli("run", "motion", sequence, "--label", label, "--out", "out")
    assert (result.exit_code, Path("out").exists()) == (2, False)


def test_masks_and_keypoints_go_to_supervision_and_back(peer, tmp_path):
    script = tmp_path / "there.py"
    script.write_text(
        f"import sys, json; sys.path.insert(0, {str(ROOT)!r})\n"
        "import numpy as np, supervision as sv\n"
        "from visiongraph.messages import Detections\n"
        "found = Detections([[2, 1, 6, 5]], 0.9, keypoints=[[[3, 2, 1], [5, 4, 0.5]]],"
        " mask=np.ones((1, 2, 2), bool), mask_place=[[2, 1, 6, 5, 8, 6]])\n"
        "theirs, points = found.to_supervision(), found.to_supervision_keypoints()\n"
        "scene = sv.MaskAnnotator().annotate(np.zeros((6, 8, 3), np.uint8), theirs)\n"
        "sv.VertexAnnotator().annotate(scene.copy(), points)\n"
        "back, poses = Detections.from_supervision(theirs), Detections.from_supervision(points)\n"
        "print(json.dumps([int(scene.any(axis=2).sum()), back['mask'].shape,"
        " back['keypoints'].tolist(), poses['keypoints'].tolist(), poses.boxes.tolist()]))"
    )
    points = [[[3, 2, 1], [5, 4, 0.5]]]
    assert peer(script) == [16, [1, 6, 8], points, points, [[2, 1, 6, 5]]]


def test_a_mask_that_reaches_beyond_the_picture_is_cut_off():
    places = [[-4, -2, 3, 2, 8, 6], [20, 0, 30, 5, 8, 6], [np.nan] * 6]
    masks = whole_masks({"mask": np.ones((3, 2, 2), bool), "mask_place": np.array(places)})
    assert masks.sum(axis=(1, 2)).tolist() == [6, 0, 0]


@pytest.mark.parametrize(
    "answer",
    [
        np.array([[2, 4, 6, 8, 0.5, 0]]),
        Detections([[2, 4, 6, 8]], 0.5, 0),
        [{"box": {"xmin": 2, "ymin": 4, "xmax": 6, "ymax": 8}, "score": 0.5, "label": "cat"}],
    ],
)
def test_any_callable_is_a_detector(answer):
    def detect(picture):
        assert picture[0, 0].tolist() == [3, 2, 1]
        return answer

    image = Image(np.full((9, 9, 3), (1, 2, 3), np.uint8), (0.5, 0.5))
    [found] = run_node(as_detector(detect, rgb=True)(), [{"image": image}])
    assert (found.boxes.tolist(), found.scores[0], found.classes[0]) == ([[4, 8, 12, 16]], 0.5, 0)


@pytest.mark.parametrize(
    ("answer", "message"),
    [("cat", "cannot be read"), ([1, 2, 3], "its shape"), ([[0.1, 0.1, 0.5, 0.5]], "from 0 to 1")],
)
def test_an_answer_that_is_no_boxes_is_explained(answer, message):
    graph = visiongraph.load("mix", {"detector": as_detector(lambda _: answer)})
    with pytest.raises(NodeError, match=message):
        list(graph.run([BLANK]))


def test_doubt_equals_brute_force():
    rng = np.random.default_rng(0)
    for shape in rng.integers(1, 5, (200, 2)):
        costs = np.where(rng.random(shape) < 0.5, np.inf, rng.random(shape))
        for column, doubt in enumerate(in_doubt(costs, 0.2)[1]):
            row = costs[:, column].argmin()
            rivals = [*np.delete(costs[:, column], row), *np.delete(costs[row], column), np.inf]
            assert doubt == (not costs[row, column] + 0.2 < min(rivals))


@pytest.fixture
def osnet(data):
    return data / "models/osnet_x0_25_msmt17.onnx"


def test_only_the_doubtful_and_the_stale_are_embedded(osnet):
    boxes = [[40 * n, 10, 40 * n + 30, 90] for n in range(4)]
    tracks = Tracks(boxes[:3], [1, 2, 3], embedded_at=[0, -5, 0])
    costs = np.full((3, 4), np.inf)
    costs[[0, 1, 2], [0, 1, 2]] = 0.1
    inputs = {"detections": Detections(boxes), "image": Image(BLANK)}
    some, every = run_node(
        Embed(model=osnet), [inputs | {"tracks": tracks, "costs": Costs(costs)}, inputs]
    )
    assert np.isfinite(some["embedding"][:, 0]).tolist() == [False, True, False, True]
    assert np.linalg.norm(every["embedding"], axis=1) == pytest.approx([1] * 4, abs=1e-4)


@pytest.mark.parametrize(
    ("look_ahead", "seconds", "ids"),
    [(None, 10, [1, 2, 1]), (0, 10, [1, 2, 1]), (None, 3, [1, 2, 3])],
)
def test_someone_who_returns_in_time_gets_the_old_id_and_a_stranger_does_not(
    data, osnet, look_ahead, seconds, ids
):
    video = cv2.VideoCapture(str(data / "unlabelled/room.mp4"))
    frames = [video.read()[1] for _ in range(310)]
    empty = frames[20:30]
    # A woman at the table, then a man, and then the woman again, from later in her visit.
    visits = [*frames[100:115], *empty * 4, *frames[295:310], *empty, *frames[150:165]]
    params = {
        "reid": osnet,
        "look_ahead": look_ahead,
        "return_seconds": seconds,
        "is_cut.max_likeness": 0,
    }
    params |= {"keep_seconds": 0.5, "looks": 3, "detector/search.rate": 0.01}
    results = list(visiongraph.load("track-people", params).run(visits, fps=10))
    assert [results[n]["tracks"].ids.tolist() for n in (12, 67, 92)] == [[own] for own in ids]


def test_looks_reorder_the_pairs_and_keep_a_stranger_from_a_lost_track():
    boxes, looks = [[0, 0, 1, 1]] * 3, np.eye(2)[[0, 0, 1]]
    tracks = Tracks(boxes[:2], [1, 2], status=[1, 2], embedding_model=3 * looks[:2])
    found = Detections(boxes, embedding=np.vstack([[np.nan] * 2, looks[1:]]))
    [costs] = run_node(
        Recognise(), [{"costs": Costs(np.full((2, 3), 0.8)), "tracks": tracks, "detections": found}]
    )
    like, unlike = 1 - 0.2 * np.exp(4 * 0.3), 1 - 0.2 * np.exp(-4 * 0.7)
    assert costs.matrix.ravel() == pytest.approx([0.8, like, unlike, 0.8, like, np.inf])
