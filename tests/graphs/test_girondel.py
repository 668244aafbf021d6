import csv
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.papers import foreground, girondel, hands
from benchmarks.support.crossings import FPS, crossing, identities_kept
from tests.support import before_release, first_frames, recall
from visiongraph import Detections, Frame, Image, Matches, Tracks, geometry, run_node
from visiongraph.draw.overlay import Overlay
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.track import FaceAndHands

GRAPHS = ["girondel", "girondel-overlap", "girondel-paper"]
PAIR = Scene(
    [Walker([(0.2, -40, 200), (5, 440, 200)], 160), Walker([(0.2, 440, 190), (5, -40, 190)], 130)],
    frames=110,
    size=(400, 216),
    fps=20,
    seed=3,
)


def tracks_of(frames, graph="girondel", fps=20, **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(frames, fps=fps, **options)]


def truth_of(scene):
    return [scene.truth(index) for index in range(len(scene))]


@pytest.mark.parametrize("seed", [0, *map(before_release, (1, 2, 3))])
def test_identities_survive_a_crossing_which_overlap_alone_loses(seed):
    scene = crossing(seed)
    frames, truth = list(scene), truth_of(scene)
    assert identities_kept(truth, tracks_of(frames, fps=FPS))
    assert not identities_kept(truth, tracks_of(frames, "girondel-overlap", FPS))


def test_the_published_filter_needs_the_faces_to_keep_identities():
    graphs = [("girondel-paper", {}), ("girondel-paper", {"motion/skin.min_face": 10_000})]
    assert girondel.kept(graphs, seed=1) == [True, False]


def test_the_published_filter_never_forgets_a_face():
    # From frame 25 on, nothing has the colour of skin.
    frames = [PAIR.image(index) for index in range(40)]
    for index in range(25, 40):
        for x1, y1, x2, y2 in PAIR.truth(index)["face_box"].astype(int):
            frames[index][y1 - 2 : y2 + 8, x1 - 2 : x2 + 2] = 200, 60, 30
    assert np.isnan(tracks_of(frames)[-1]["face_box"]).all()
    faces = tracks_of(frames, "girondel-paper")[-1]["face_box"]
    assert np.isfinite(faces).all(axis=1).tolist() == [True, True]


def test_waving_hands_are_found_before_a_wall_of_the_colour_of_skin():
    setting = hands.SETTINGS["Before a yellow-brown wall"]
    [shares] = hands.shares_found([visiongraph.load("girondel-paper")], setting, [1])
    assert shares.min() > 80


def test_a_hand_counts_only_on_its_own_side_and_where_it_is_scored():
    face, left, right = boxes = np.array([[[x, 0, x + 9, 9] for x in (20, 0, 40)]], float)[0]
    for given, scored, expected in [
        ((left, right), [1, 1, 1], [[1, 1], [2, 2]]),
        ((right, left), [1, 1, 1], [[1, 1], [0, 2]]),
        ((left, [np.nan] * 4), [0, 0, 1], [[0, 0], [0, 1]]),
    ]:
        parts = {"face_box": [face], "left_hand_box": [given[0]], "right_hand_box": [given[1]]}
        tracks = Tracks([[0, 0, 50, 90]], [1], **parts)
        assert hands.tally(boxes[None], np.array([scored], bool), tracks).tolist() == expected


def test_a_crossing_goes_through_the_modes_of_figure_3_whatever_the_workers():
    tracks = tracks_of(PAIR, workers=1)
    modes = [mode for mode, _ in groupby(t["mode"][0] for t in tracks[20:80])]
    assert modes == ["individual", "partial", "predictive", "partial", "individual"]
    assert [event for t in tracks[20:80] if (event := t["event"][0])] == ["merge", "split"]
    assert tracks == tracks_of(PAIR, workers=4)


def test_grey_people_keep_their_identities_without_faces_after_one_warning(caplog):
    # Darkened, since a shirt may be as light as the floor.
    dark = (frame[..., 1] >> 2 * PAIR.mask(n).uint8 for n, frame in enumerate(PAIR))
    tracks = tracks_of(list(dark))
    assert recall(truth_of(PAIR)[20:80], tracks[20:80]) > 0.8
    assert tracks[20].ids.tolist() == tracks[80].ids.tolist() == [1, 2]
    assert np.isnan(tracks[30]["face_box"]).all()
    assert not len(tracks[-1])
    assert ["no colour" in record.getMessage() for record in caplog.records] == [True]


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 200, 3), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(graph, shape):
    assert list(map(len, tracks_of([np.full(shape, 90, np.uint8)] * 5, graph))) == [0] * 5


def test_someone_who_waits_is_kept_and_someone_there_from_the_start_leaves_no_ghost():
    waiting = Walker([(1.5, -20, 100), (2.5, 60, 100), (20, 60, 100)], 70)
    early = Walker([(0, 150, 100), (3, 150, 100), (4.5, 230, 100)], 70)
    scene = Scene([waiting, early], frames=140, size=(200, 112), fps=7)
    last = tracks_of(scene, fps=7)[-1]
    assert geometry.iou(last.boxes, scene.truth(139).boxes).round().tolist() == [[1]]


def test_a_speck_starts_no_track_before_the_human_size_is_known():
    frames = np.full((12, 288, 384, 3), 120, np.uint8)
    frames[8:, 100:107, 100:107] = 255
    assert not any(map(len, tracks_of(frames, fps=5)))


def test_an_event_is_reported_once_even_if_the_blob_then_vanishes():
    merged = next(n for n, t in enumerate(tracks_of(PAIR)) if len(t) and "merge" in t["event"])
    tracks = tracks_of([*map(PAIR.image, range(merged + 1)), *[PAIR.image(0)] * 3])
    assert [t["event"].tolist() for t in tracks[merged:]] == [["merge"] * 2] + [[""] * 2] * 3


@pytest.mark.parametrize("in_grey", ["footage", "reference"])
def test_a_reference_may_differ_from_the_footage_in_having_colour(here, in_grey):
    scene = {"footage": np.full((60, 80, 3), (40, 90, 200), np.uint8)}
    scene["reference"] = scene["footage"]
    scene[in_grey] = Image(scene[in_grey]).to("grey").to("bgr").pixels
    cv2.imwrite("empty.png", scene["reference"])
    run = visiongraph.load("girondel", {"reference": "empty.png"}).run([scene["footage"]] * 9)
    assert not any(len(result["tracks"]) for result in run)


def test_face_hands_and_mode_are_written_without_being_asked_for(cli):
    PAIR.save("walk")
    assert cli("run", "girondel", "walk", "--out", "out", "--tap", "difference").exit_code == 0
    rows = csv.DictReader(Path("out/tracks.csv").read_text().splitlines())
    row = min((r for r in rows if r["frame"] == "31"), key=lambda r: float(r["left"]))
    face = [float(row[f"face_{side}"]) for side in ("left", "top", "width", "height")]
    written = geometry.from_xywh(np.array([face]) - (1, 1, 0, 0))
    assert geometry.iou(written, PAIR.truth(30)["face_box"]).max() > 0.6
    assert float(row["left_hand_left"]) < face[0] < float(row["right_hand_left"])
    assert row["mode"] == "individual"
    assert Path("out/tap-difference.mp4").stat().st_size


def test_the_overlay_shows_inner_boxes_and_the_mode():
    def drawn(**columns):
        tracks = {"tracks": Tracks([[10, 30, 90, 190]], [1], **columns)}
        return Overlay().draw(Frame(0, 0, 1), Image(np.zeros((200, 200, 3), np.uint8)), tracks)

    face = (drawn(face_box=[[40, 50, 60, 70]]) != drawn()).any(axis=2)
    assert cv2.boundingRect(face.view(np.uint8)) == (40, 50, 21, 21)
    assert (drawn(face_box=[[np.nan] * 4]) == drawn()).all()
    assert drawn(mode="partial")[:30].sum() > 2 * drawn()[:30].sum()


@pytest.mark.parametrize("inputs", ["{}", "{faces: detect}"])
def test_the_skin_box_can_replace_the_ellipse(data, load, inputs):
    frames, truth = first_frames(data / "faces/FaceOcc1", 60)
    skin = f"{{type: segment.skin_box, inputs: {inputs}}}"
    graph = load(f"extends: karlsson-faces\nnodes: {{detector/skin: {skin}}}")
    found = [result["tracks"] for result in graph.run([f["image"].pixels for f in frames])]
    assert recall(truth, found) > 0.8


def test_relaxation_improves_a_real_mask(data):
    taps, video = ("difference", "relax"), data / "motion/CDnet-pedestrians/video.mp4"
    run = visiongraph.load("girondel").run(video, taps=taps)
    masks = [[result.taps[tap].pixels > 0 for tap in taps] for result in run]
    plain, relaxed = map(foreground.scores, zip(*masks, strict=True))
    assert relaxed[2] > plain[2] > 85


def found_face(height, head, jacket):
    """A figure in a picture of its own size: the face box that it gets, in its heights."""
    width, side = round(0.4 * height), round(0.11 * height)
    pixels = np.full((height, width, 3), (120, 60, 30), np.uint8)
    pixels[side : height // 2] = jacket
    pixels[:side, (width - side) // 2 : (width + side) // 2] = head
    box = [[0, 0, width, height]]
    frame = {"tracks": Tracks(box, [1]), "detections": Detections(box), "image": Image(pixels)}
    [tracks] = run_node(FaceAndHands(), [frame | {"matches": Matches([0], [0])}])
    return tracks["face_box"][0] / height


@pytest.mark.parametrize("skin", [(140, 165, 215), (45, 60, 95)])
def test_a_face_is_of_a_faces_size_and_takes_in_no_clothes(skin):
    blue, nearly_black = (120, 60, 30), (30, 31, 37)
    for jacket in (blue, nearly_black):
        assert found_face(200, skin, jacket) == pytest.approx([0.145, 0, 0.255, 0.11], abs=0.01)
    # A jacket of the colour of skin is far too large, and a far person's face too small.
    assert np.isnan(found_face(200, blue, skin)).all()
    assert np.isnan(found_face(50, skin, blue)).all()
