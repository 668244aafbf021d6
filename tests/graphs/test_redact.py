import json
import re
from base64 import b64decode
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy.covering import judged, labels_of, our_masks
from benchmarks.support.datasets import FACES, MODELS
from tests.support import film, first_frames, read_video
from visiongraph import Detections, Tracks, geometry, run_node
from visiongraph.media.footage import open_footage
from visiongraph_nodes.analyse import Review


@pytest.fixture(scope="module")
def david(data):
    """A picture, and the face in it."""
    frames, truth = first_frames(data / "faces/David", 301)
    return frames[-1]["image"].pixels, truth[-1].boxes[0].astype(int)


def faces_in(picture, least=0.8):
    """By OpenCV's own use of the model."""
    picture = cv2.resize(picture, None, fx=(zoom := 320 / max(picture.shape)), fy=zoom)
    detector = cv2.FaceDetectorYN.create(str(MODELS["faces-onnx"]), "", picture.shape[1::-1], least)
    found = detector.detect(picture)[1]
    return 0 if found is None else len(found)


def test_a_head_stays_covered_while_it_turns_right_round(data):
    girl, frames = FACES[2], slice(60, 130)
    truth = {n - frames.start: boxes for n, boxes in labels_of(girl).items()}
    covered = judged(our_masks("redact", girl.folder, frames), truth)
    assert np.mean(covered.faces) >= 0.97
    assert np.mean(covered.shares) < 0.4


@pytest.mark.parametrize("settings", [(), ("--set", "tracker=karlsson-faces")])
def test_a_face_in_the_last_frame_alone_is_covered_in_every_file(cli, david, settings):
    picture, (x1, y1, x2, y2) = david
    frames = [picture] * 12 if settings else [*[cv2.blur(picture, (99, 99))] * 3, picture]
    assert faces_in(picture) == 1
    done = cli("run", "redact", film("in.mp4", frames), "--out", "out", *settings)
    assert done.stdout.startswith("Check before you share"), done.output
    report = Path("out/report.html").read_text()
    inline = [b64decode(text) for text in re.findall(r"data:image/jpeg;base64,([\w+/=]+)", report)]
    stored = [path.read_bytes() for path in Path("out").rglob("*.jpg")]
    pictures = [cv2.imdecode(np.frombuffer(data, np.uint8), 1) for data in (*inline, *stored)]
    pictures += [read_video(f"out/{name}.mp4")[-1] for name in ("video", "overlay")]
    assert len(pictures) >= 4
    assert not stored
    assert [faces_in(own) for own in pictures] == [0] * len(pictures)
    after, before = (cv2.Laplacian(p[y1:y2, x1:x2], cv2.CV_32F) for p in (pictures[-2], picture))
    assert abs(np.corrcoef(after.ravel(), before.ravel())[0, 1]) < 0.1


def test_a_folder_of_photos(cli, david):
    picture, _ = david
    photos = {"a.jpg": picture, "b.png": cv2.resize(picture, None, fx=2, fy=2)[:, 150:]}
    photos |= {"c.jpg": np.rot90(picture), "d.jpg": picture[::-1]}
    Path("in").mkdir()
    for name, pixels in (photos | {"wall.jpg": np.full((50, 70, 3), 99, np.uint8)}).items():
        cv2.imwrite(f"in/{name}", pixels)
    done = cli("run", "redact", "in", "--out", "out", "--set", "style=black")
    assert "NO FACE WAS FOUND in wall.jpg." in done.stderr
    for name, pixels in photos.items():
        after = cv2.imread(f"out/pictures/{name}")
        assert after.shape == pixels.shape
        assert 0.04 < (after.max(axis=2) < 3).mean() < 0.5
        assert [
            faces_in(np.rot90(own).copy()) + faces_in(own) for own in (after, after[::-1, ::-1])
        ] == [0, 0]


def test_keep_leaves_one_clear_under_the_ids_of_the_first_run(cli, david):
    picture, (x1, y1, x2, y2) = david
    video = film("in.mp4", [np.hstack([picture, picture])] * 4)
    cli("run", "redact", video, "--out", "first", "--set", "show_faces=true")
    rows = np.loadtxt("first/tracks.txt", delimiter=",")
    left = int(min(rows[:, 1], key=lambda id: abs(rows[rows[:, 1] == id, 2].mean() - x1)))
    assert faces_in(cv2.imread(f"first/uncovered-faces/{left}.jpg"), 0.5) == 1
    cli("run", "redact", video, "--out", "second", "--set", f"keep={left}")
    assert Path("second/tracks.txt").read_text() == Path("first/tracks.txt").read_text()
    after = read_video("second/video.mp4")[-1]
    assert [faces_in(half) for half in np.hsplit(after, 2)] == [1, 0]
    assert abs(after[y1:y2, x1:x2].astype(int) - picture[y1:y2, x1:x2]).mean() < 6
    listed = json.loads(Path("second/run.json").read_text())["findings"][1]["rows"]
    assert {row["id"] for row in listed} == {*rows[:, 1]}
    assert [row["id"] for row in listed if row["is"] == "left clear"] == [left]


@pytest.mark.parametrize("turn", [0, 1, 2])
def test_a_tracker_of_people_has_them_covered_whole(data, turn):
    footage = open_footage(str(data / "ordinary/backlit/video.mp4"))
    pictures = [np.maximum(sample.value.pixels, 1) for sample in footage.samples(range(100, 106))]
    people = list(visiongraph.load("track-people").run(pictures, fps=25))[3]["tracks"].boxes

    def shares(**params):
        graph = visiongraph.load("redact", {"style": "black", **params})
        result = list(graph.run([np.rot90(picture, turn) for picture in pictures], fps=25))[3]
        black = np.rot90(result["video"].pixels.max(axis=2) == 0, -turn)
        return geometry.mask_coverage(visiongraph.Mask(black), people)

    assert shares(tracker="track-people").min() > 0.98
    assert turn or shares().min() < 0.5


@pytest.mark.parametrize("style", ["blur", "black"])
def test_a_picture_in_the_alpha_channel_is_gone_under_a_cover_and_nowhere_else(cli, style):
    before = np.zeros((60, 120, 4), np.uint8)
    before[:, :60, 3] = np.random.default_rng(0).integers(0, 200, (60, 60))
    cv2.imwrite("in.png", before)
    boxes = "boxes=[[10, 10, 50, 50], [70, 10, 110, 50]]"
    cli("run", "redact", "in.png", "--out", "out", "--set", boxes, "--set", f"style={style}")
    expected = before.copy()
    expected[10:50, 10:50, 3] = before[10:50, 10:50, 3].max()
    assert np.array_equal(cv2.imread("out/picture.png", cv2.IMREAD_UNCHANGED), expected)


def test_the_review_names_the_likely_misses_and_not_a_face_that_walks_out():
    def frame(n):
        covers = {1: [100, 100, 140, 140]} if n < 30 else {}
        covers |= {2: [300 + 10 * n, 100, 340 + 10 * n, 140]} if n < 31 else {}
        faint = Detections([[9, 200, 29, 220]] * (40 <= n < 44), 0.4)
        return {
            "tracks": Tracks(list(covers.values()), list(covers), confidence=0.9),
            "faint": faint,
        }

    node = Review()
    run_node(node, map(frame, range(50)), fps=10, size=(640, 360))
    moments = node._run_findings[0].rows
    assert [(m["time"].total_seconds(), m["id"], m["why"][:12]) for m in moments] == [
        (3, 1, "A cover ends"),
        (4, None, "Something lo"),
    ]
