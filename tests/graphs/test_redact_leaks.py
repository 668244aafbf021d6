"""Footage on which a face is easily left bare, and the choice of the faces that stay clear."""

import json
from itertools import combinations
from pathlib import Path

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

import visiongraph
from benchmarks.accuracy.covering import labels_of
from benchmarks.support.datasets import FACES
from tests.support import before_release, film, read_video
from visiongraph import Image, InputError, Mask, NodeError, geometry
from visiongraph.media.footage import open_footage
from visiongraph_nodes.detect import Yunet
from visiongraph_nodes.people.face_identity import Identity


def pictures_of(path, start, stop):
    return [sample.value.pixels for sample in open_footage(str(path)).samples(range(start, stop))]


def covers(pictures, fps=10, frames=slice(None), **params):
    graph = visiongraph.load("redact", {"style": "black", **params})
    run = graph.run([np.maximum(picture, 1) for picture in pictures], fps=fps, frames=frames)
    return [result["video"].pixels.max(axis=2) == 0 for result in run]


def share(mask, *boxes):
    return geometry.mask_coverage(Mask(mask), np.array(boxes, float))


@pytest.fixture(scope="module")
def portraits(data):
    """Different people in the same pose and light, at 384x288."""
    files = sorted((data / "train/faces/pointing04").glob("*_1_+0_+0.jpg"))
    return {int(f.name[:2]): cv2.resize(cv2.imread(str(f)), None, fx=2, fy=2) for f in files}


def face_in(picture):
    detector = Yunet(model="yunet", min_score=0.7)
    detector.start()
    return detector.process(Image(picture)).boxes[0]


def is_clear(masks, picture):
    middle = geometry.scaled(face_in(picture)[None], 0.6)[0]
    return [bool(share(mask, middle)[0] < 0.5) for mask in masks]


@pytest.mark.parametrize(
    "turns", [[1] * 12, before_release([2] * 12), [3] * 12, [0] * 3 + [2] * 5 + [0] * 4], ids=str
)
def test_turned_video_is_covered_as_upright_video_is(data, turns):
    pictures, truth = pictures_of(FACES[0].folder, 180, 192), labels_of(FACES[0])
    masks = covers(map(np.rot90, pictures, turns), fps=30)
    for index, (mask, turn) in enumerate(zip(masks, turns, strict=True), 180):
        assert share(np.rot90(mask, -turn), *truth[index]).min() > 0.95
        assert mask.mean() < 0.25


def test_heads_that_are_turned_away_are_covered_in_turned_video_too(data):
    pictures = pictures_of(data / "ordinary/backlit/video.mp4", 100, 110)
    upright, sideways = (covers([np.rot90(p, turn) for p in pictures], fps=25) for turn in (0, 1))
    for expected, mask in zip(upright, sideways, strict=True):
        assert expected.mean() > 0.02
        assert np.rot90(mask, -1)[expected].mean() > 0.8


def test_the_head_of_a_man_who_leans_is_covered_and_his_groceries_are_not(data):
    masks = covers(pictures_of(data / "ordinary/checkouts/video.mp4", 70, 97), fps=7)
    # Model-labelled: his profile on these frames, and the oranges beside him.
    profiles = {80: [1252, 355, 1278, 400], 85: [1212, 345, 1245, 400], 95: [1212, 322, 1245, 375]}
    profiles |= {87: [1205, 338, 1236, 390], 90: [1202, 330, 1235, 385]}
    for index, box in profiles.items():
        assert share(masks[index - 70], box) > 0.95, index
        assert share(masks[index - 70], [1078, 375, 1120, 420]) < 0.1, index


def test_small_faces_in_4k_are_covered_also_on_the_seams_of_the_tiles(portraits):
    picture, boxes = np.full((2160, 3840, 3), 120, np.uint8), []
    for number, portrait in enumerate(portraits.values()):
        box = face_in(portrait)
        factor = 20 / (box[3] - box[1])
        small = cv2.resize(portrait, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
        x, y = 30 + 250 * number, 30 + 144 * number
        picture[y : y + len(small), x : x + small.shape[1]] = small
        boxes.append(box * factor + (x, y, x, y))
    [mask] = covers([picture])
    assert len(boxes) >= 12
    assert share(mask, *boxes).min() > 0.95


@pytest.mark.parametrize("keep", [1, {"at": [0.5, 0.5]}, {"at": [192, 144], "frame": 0}], ids=str)
def test_a_stranger_in_the_kept_faces_place_is_covered(portraits, keep):
    masks = covers([portraits[1]] * 12 + [portraits[5]] * 12, keep=[keep])
    assert is_clear(masks[:12], portraits[1]) == [True] * 12
    assert is_clear(masks[12:], portraits[5]) == [False] * 12


@pytest.mark.parametrize("steps", [3, 10, 20])
def test_a_stranger_who_fades_in_is_covered(portraits, steps):
    weights = [0] * 5 + np.linspace(0, 1, steps).tolist() + [1] * 5
    pictures = [cv2.addWeighted(portraits[1], 1 - w, portraits[5], w, 0) for w in weights]
    clear = is_clear(covers(pictures, keep=[1]), portraits[5])
    assert max((w for w, is_bare in zip(weights, clear, strict=True) if is_bare), default=0) < 0.5


@pytest.mark.parametrize("zoom", [1, 0.3, 0.15])
def test_no_two_people_in_the_same_pose_are_taken_for_one(portraits, zoom):
    def small(picture):
        return cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)

    faces = [(Image(small(picture)), face_in(picture) * zoom) for picture in portraits.values()]
    for (image, box), (other, other_box) in combinations(faces, 2):
        identity = Identity(0, box)
        identity.see(box, image, 0)
        assert identity.find(box[None], image, 0.1) == 0
        assert identity.find(other_box[None], other, 0.1) is None


def test_a_speaker_stays_clear_while_he_moves(data):
    pictures = pictures_of(data / "ordinary/meeting/video.mp4", 0, 45)
    masks = covers(pictures, fps=30, keep=[1])
    assert all(is_clear([mask], p)[0] for mask, p in zip(masks[::4], pictures[::4], strict=True))


def test_a_face_is_chosen_from_its_moment_on_and_a_place_without_one_is_reported(portraits, caplog):
    pictures = [portraits[1]] * 6 + [portraits[5]] * 6
    keep = [{"at": [192, 144], "seconds": "0:00.8"}, {"at": [5, 5], "seconds": 0.2}]
    assert is_clear(covers(pictures, keep=keep), portraits[5]) == [False] * 8 + [True] * 4
    assert "{at: [5, 5], seconds: 0.2}, but no face is plainly seen there" in caplog.text


def test_an_id_means_the_same_face_whatever_min_score_is(data):
    pictures, places = pictures_of(data / "ordinary/arcade/video.mp4", 0, 6), []
    for min_score in (0.3, 0.45, 0.7):
        run = visiongraph.load("redact", {"min_score": min_score}).run(pictures, fps=25)
        tracks = list(run)[3]["tracks"]
        middles = dict(zip(tracks.ids.tolist(), geometry.centres(tracks.boxes), strict=True))
        places.append(np.array([middles[id] for id in range(1, 7)]))
    assert abs(np.diff(places, axis=0)).max() < 4


def test_an_id_that_could_mean_someone_else_leaves_nobody_clear(portraits, caplog):
    pictures = [portraits[1]] * 4 + [portraits[5]] * 4
    later = covers(pictures, frames=slice(4, None), keep=[1])
    assert is_clear(later, portraits[5]) == [False] * 4
    assert "by time and place" in caplog.text
    with pytest.raises((InputError, NodeError), match="can mean someone else"):
        covers(pictures, frames=slice(4, None), keep=[1000])


def test_a_batch_refuses_keep(cli, portraits):
    videos = [film(name, [portraits[1]] * 2) for name in ("a.mp4", "b.mp4")]
    done = cli("run", "redact", *videos, "--set", "keep=[1]", "--out", "out")
    assert (done.exit_code, "keep" in done.stderr, Path("out").exists()) == (2, True, False)


def test_the_report_marks_the_change_of_face_at_the_written_videos_time(cli, portraits, page, here):
    video = film("in.mp4", [portraits[1]] * 22 + [portraits[5]] * 8)
    settings = (
        "keep=[{at: [192, 144], frame: 10}]",
        "boxes=[{box: [0, 258, 30, 288], seconds: [0, 0.2]}]",
    )
    options = [word for text in (*settings, "style=black") for word in ("--set", text)]
    done = cli("run", "redact", video, "--frames", "10:", "--out", "out", *options)
    assert "Left clear: 1 face, with the id" in done.stdout, done.output
    corners = [picture[-25:, :25].max() < 30 for picture in read_video("out/video.mp4")]
    assert corners == [True] * 3 + [False] * 17
    moments, tracks = (f["rows"] for f in json.loads(Path("out/run.json").read_text())["findings"])
    assert [(m["time"], m["why"][:22]) for m in moments] == [
        ("0:00.0", "This face is left clea"),
        ("0:01.2", "The face here is not p"),
    ]
    assert [row["is"] for row in tracks] == ["left clear", "covered"]
    assert tracks[1]["to keep it"].endswith("frame: 22}")
    page.goto((here / "out/report.html").as_uri())
    page.locator(".moment").nth(1).click()
    expect(page.locator("#marker")).to_be_visible()
    assert page.locator("video").evaluate("v => v.currentTime") == pytest.approx(1.2, abs=0.05)
    marker, player = (page.locator(name).bounding_box() for name in ("#marker", "video"))
    left = (marker["x"] - player["x"]) / player["width"] * 384
    assert left == pytest.approx(moments[1]["box"][0], abs=6)
    expect(page.locator("#tracks small").first).to_contain_text("0:00.0 to")


def test_a_photo_that_is_added_to_a_folder_never_takes_over_a_choice(cli, portraits):
    def clear(out, keep, *options):
        cli(
            "run", "redact", "in", "--out", out, "--set=style=black", f"--set=keep={keep}", *options
        )
        files = sorted(Path(out, "pictures").iterdir())
        return [f.name for f in files if cv2.imread(str(f))[130:160, 180:200].max(axis=2).all()]

    Path("in").mkdir()
    cv2.imwrite("in/chosen.png", np.maximum(portraits[1], 1))
    assert clear("alone", "[1]") == ["chosen.png"]
    cv2.imwrite("in/added.png", np.maximum(portraits[5], 1))
    assert clear("by-id", "[1]") == []
    assert clear("first-only", "[1]", "--frames=:1") == []
    rows = json.loads(Path("by-id/run.json").read_text())["findings"][1]["rows"]
    [place] = [row["to keep it"] for row in rows if row["photo"] == "chosen.png"]
    assert clear("by-place", f"[{place}]") == ["chosen.png"]


def test_a_singer_keeps_his_id_and_no_guessed_head_is_painted_over_him(data):
    pictures = [np.maximum(p, 1) for p in pictures_of(data / "ordinary/stage/video.mp4", 0, 16)]
    run = visiongraph.load("redact", {"style": "black", "keep": [1]}).run(pictures, fps=25)
    for result in run:
        [box] = result["tracks"].boxes[result["tracks"].ids == 1]
        assert share(result["video"].pixels.max(axis=2) == 0, box) == 0


def test_a_dissolve_between_two_faces_that_move_is_noticed(data):
    def close_ups(clip):
        first = min(truth := labels_of(clip))
        pictures = pictures_of(clip.folder, first, first + 128)
        for start in range(0, 128, 16):
            box = truth[first + start + 8][0]
            side, middle = int(1.6 * (box[2:] - box[:2]).max()), tuple((box[:2] + box[2:]) / 2)
            crops = (cv2.getRectSubPix(p, (side, side), middle) for p in pictures[start:][:16])
            yield [cv2.resize(crop, (96, 96), interpolation=cv2.INTER_AREA) for crop in crops]

    def stays_the_same(pictures):
        box = np.array([18.0, 18, 78, 78])
        identity = Identity(0, box)
        for index, image in enumerate(map(Image, pictures)):
            if index and identity.find(box[None], image, index / 30) is None:
                return False
            identity.see(box, image, index / 30)
        return identity.dissolves_from == np.inf

    clips = [(clip, part) for clip in FACES for part in close_ups(clip) if stays_the_same(part)]
    weights = np.clip((np.arange(16) - 1) / 9, 0, 1)
    missed = [
        stays_the_same(
            cv2.addWeighted(a, 1 - w, b, w, 0) for a, b, w in zip(one, other, weights, strict=True)
        )
        for (clip, one), (other_clip, other) in combinations(clips, 2)
        if clip is not other_clip
    ]
    assert len(missed) >= 30
    assert np.mean(missed) < 0.12
