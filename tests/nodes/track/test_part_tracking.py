import cv2
import numpy as np
import pytest
from hypothesis import given

from tests.support import box_arrays
from visiongraph import Costs, Detections, Frame, Image, Matches, Status, Tracks, geometry, run_node
from visiongraph_nodes.associate import Affinity
from visiongraph_nodes.detect import PartColours
from visiongraph_nodes.figure.body import PARTS, SPANS, part_boxes
from visiongraph_nodes.figure.occupancy import Occupancy
from visiongraph_nodes.figure.part_shift import detection_maps
from visiongraph_nodes.fuse import NearPeople, Parts
from visiongraph_nodes.fuse.parts.likelihood import evidence_of
from visiongraph_nodes.manage import Confidence, Hits
from visiongraph_nodes.models.edgelets import Rates
from visiongraph_nodes.track import KalmanPredict, MeanShift, PartModel

RED, BLUE, GRASS = (30, 30, 220), (220, 60, 30), (60, 150, 60)


def one(node, **inputs):
    return run_node(node, [inputs])[0]


def body(x, feet=120):
    return [x - 19, feet - 100, x + 19, feet]


@given(box_arrays(most=4, extent=12))
def test_visibility_is_that_of_a_drawn_occupancy_map(boxes):
    boxes = 20 * boxes + (0, 0, 40, 80) + np.arange(len(boxes))[:, None] * 0.01
    y, x = np.mgrid[:460, :420] + 0.5
    ellipses = [
        np.hypot((x - cx) / w, (y - cy) / h) <= 0.5 for cx, cy, w, h in geometry.to_cxcywh(boxes)
    ]
    for n, found in enumerate(Occupancy(boxes).visibility()):
        hidden = np.any(
            [e & (box[3] > boxes[n, 3]) for e, box in zip(ellipses, boxes, strict=True)], axis=0
        )
        depth = (y - boxes[n, 1]) / (boxes[n, 3] - boxes[n, 1])
        parts = [ellipses[n] & (depth >= top) & (depth < bottom) for top, bottom in SPANS]
        assert found == pytest.approx([1 - hidden[part].mean() for part in parts], abs=0.17)


def test_the_rates_are_eq_14_and_15():
    rates = Rates(np.tile([10_000.0, 8000, 2000], (4, 1)), np.ones((4, 3)), np.ones((4, 3)))
    hits, misses, _ = evidence_of(rates, np.array([0]), 0.5)
    assert np.exp(hits) == pytest.approx(np.exp(0.5) * 0.8 / (np.exp(-0.5) * 0.2), rel=1e-3)
    assert np.exp(misses) == pytest.approx([0.2] * 4, rel=1e-3)


def responses(*people):
    """From (box, numbers of its detected parts, score)."""
    rows = [
        (part_boxes(np.array([box], float))[0, p], score, PARTS[p])
        for box, parts, score in people
        for p in parts
    ]
    boxes, scores, names = zip(*rows, strict=True)
    return Detections(boxes, scores, part=names)


def test_one_person_with_four_parts_is_one_response():
    people, with_parts = one(Parts(), responses=responses((body(100), range(4), 0.7)))
    assert people.boxes == pytest.approx(np.array([body(100)]))
    assert people["parts_found"].all()
    assert with_parts == people


def test_a_lone_head_is_a_person_only_where_someone_hides_the_rest():
    head, front = (body(100, 100), [1], 0.6), (body(100, 132), range(4), 0.9)
    alone = one(Parts(beta=0, min_lone_score=0), responses=responses(head))
    assert not len(alone.out)
    assert alone.with_parts["combined"].tolist() == [False]
    assert alone.with_parts.boxes[0] == pytest.approx(head[0])
    assert alone.with_parts.scores[0] < 0.5
    assert one(Parts(beta=0), responses=responses(head, front)).out.boxes == pytest.approx(
        np.array([head[0], front[0]])
    )


def test_legs_propose_nobody_and_no_responses_are_nobody():
    assert not len(one(Parts(), responses=responses((body(100), [2, 3], 0.999))).out)
    assert not len(one(Parts(), responses=Detections.empty()).with_parts)


def test_two_false_giants_do_not_take_the_place_of_someone_behind_them():
    giants = [([x, 0, x + 152, 400], [1], 0.9) for x in (10, 40)]
    found = responses((body(100, 200), range(4), 0.95), *giants)
    by_paper, ours = (one(Parts(order=order), responses=found).out for order in ("depth", "score"))
    assert ours.boxes == pytest.approx(np.array([body(100, 200)]))
    assert len(by_paper) <= 1


def test_a_lone_part_on_someone_else_is_no_further_person():
    person, on_them = (body(100), range(4), 0.9), ([90, 60, 110, 113], [2], 0.9)
    apart = (body(200), [2], 0.9), (body(201), [3], 0.85)
    found = responses(person, on_them, *apart)
    assert len(one(Parts(), responses=found).with_parts) == 4
    assert one(Parts(max_lone_cover=0.5), responses=found).with_parts.boxes == pytest.approx(
        np.array([body(100), body(200)])
    )


def test_a_large_face_stands_for_a_person_who_reaches_out_of_the_picture():
    def people(face, found=(), **columns):
        faces, frame = Tracks([face], [1], **columns), Frame(0, 0, 0.04, (300, 200))
        return NearPeople().process(Detections(found, 0.9), faces, frame).boxes

    face, whole = [130, 20, 170, 60], [96.8, 10, 203.2, 290]
    assert people(face) == pytest.approx(np.array([whole]))
    assert len(people(face, [[100, 5, 200, 270]])) == 1
    assert not len(people([130, 20, 150, 40]))
    assert not len(people(face, seen=False))
    frame = Frame(0, 0, 0.04, (300, 200))
    assert not NearPeople().process(Detections.skipped(), Tracks([face], [1]), frame).looked


def test_the_affinity_is_eq_17_to_19():
    rng = np.random.default_rng(0)
    models, colours = rng.dirichlet(np.ones(8), (2, 1, 4)).astype(np.float32)
    models[0, 1] = colours[0, 3] = 0
    tracks = Tracks([body(100)], [1], part_models=models)
    found = Detections([[90, 10, 134, 126]], part_colours=colours)
    terms = []
    for part in (0, 2):
        (x, y), (u, v) = (geometry.centres(part_boxes(t.boxes)[0])[part] for t in (tracks, found))
        position = np.exp(-((x - u) ** 2) / 30**2) * np.exp(-((y - v) ** 2) / 30**2)
        terms.append(
            position * np.exp(-(16**2) / 20**2) * np.sqrt(models[0, part] * colours[0, part]).sum()
        )
    costs = one(Affinity(position=0.3, size=0.2, min_affinity=0), tracks=tracks, detections=found)
    assert 1 - costs.matrix[0, 0] == pytest.approx(np.mean(terms))


def picture(*people):
    pixels = np.full((160, 300, 3), GRASS, np.uint8)
    for x, colour in people:
        cv2.ellipse(pixels, (x, 70), (11, 50), 0, 0, 360, colour, -1)
    return Image(pixels)


def modelled(image, *boxes, times=1):
    tracks = Tracks(boxes, range(len(boxes)), detection=range(len(boxes)))
    for _ in range(times):
        tracks = one(PartModel(), tracks=tracks, detections=Detections(boxes), image=image)
    return tracks


def test_masks_keep_the_background_out_of_the_colours():
    image, red = picture((100, RED)), np.ravel_multi_index(np.array(RED) // 32, (8,) * 3)
    in_box = (image.pixels[20:120, 81:119] == RED).all(axis=2).mean()
    by_mean = one(PartColours(), detections=Detections([body(100)]), image=image)["part_colours"]
    first, later = (modelled(image, body(100), times=n)["part_models"] for n in (1, 6))
    assert first == pytest.approx(by_mean)
    assert in_box + 0.15 < first[0, 0, red] < later[0, 0, red] - 0.03


def test_only_detected_and_visible_parts_are_learned():
    found = Detections(
        [body(100)], parts_found=[[True, True, False, True]], part_visibility=[[1, 1, 1, 0.5]]
    )
    tracks = one(
        PartModel(), tracks=Tracks([body(100)], [1], detection=0), detections=found, image=picture()
    )
    assert tracks["part_models"].any(axis=2).tolist() == [[True, True, False, False]]


def test_mean_shift_follows_its_own_colour_and_moves_the_filter():
    tracks = one(KalmanPredict(), tracks=modelled(picture((100, RED)), body(100), times=6))
    moved = one(MeanShift(), tracks=tracks, image=picture((88, BLUE), (112, RED)))
    assert geometry.centres(moved.boxes)[0] == pytest.approx([112, 70], abs=5)
    assert 100 < moved["kalman_mean"][0, 0] < 112
    assert (
        moved["affinity"][0] > 0.6 > one(MeanShift(), tracks=tracks, image=picture())["affinity"][0]
    )


def test_raw_responses_decide_where_colour_cannot():
    tracks = modelled(picture(), body(100))
    for x in (85, 115):
        raw = responses((body(x), range(4), 0.9))
        moved = one(MeanShift(), tracks=tracks, image=picture(), responses=raw)
        assert geometry.centres(moved.boxes)[0, 0] == pytest.approx(x, abs=10)
    twice = Detections([body(100), body(100), body(900)], [0.25, 0.5, 1])
    maps = detection_maps(np.array([body(100)] * 2, float), np.array([0, 1]), twice)
    assert (maps[0, 15, 15], maps[0, 0, 0], maps[1].any()) == (0.75, 0, False)


def test_matched_tentative_and_hidden_tracks_are_not_shifted():
    boxes = body(40), body(100), body(200), [160, 0, 240, 150]
    tracks = modelled(picture((40, RED), (100, RED), (200, RED)), *boxes).with_columns(
        status=[1, 0, 1, 1]
    )
    later = picture((48, RED), (108, RED), (208, RED))
    moved = one(MeanShift(), tracks=tracks, image=later, matches=Matches([0, 3], [0, 1]))
    assert np.array_equal(moved.boxes, tracks.boxes)
    assert np.isnan(moved["affinity"]).all()


def life(pattern, affinity, **params):
    """The first track in each frame. x is a combined response, p a part, m mean shift."""
    node, tracks, history = Confidence(**params), Tracks.empty(), []
    node.start()
    for index, mark in enumerate(pattern):
        found = Detections([body(50)] * (mark in "xp"), combined=mark == "x")
        tracks = tracks.with_columns(affinity=affinity if mark == "m" else np.nan)
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        costs = Costs(np.full((len(tracks), len(found)), 1 - affinity))
        tracks = node.process(tracks, found, matches, Frame(index, index / 25, 1 / 25), costs)
        history.append(tracks[tracks.ids == 1])
    return history


def states(history):
    letters = {Status.TENTATIVE: "p", Status.CONFIRMED: "C", Status.LOST: "l"}
    return "".join(letters[track.status[0]] if len(track) else "-" for track in history)


@pytest.mark.parametrize("affinity", [1, 0.93, 0.87, 0.8])
def test_a_track_starts_by_eq_20(affinity):
    sure = [t > 1 and affinity * (1 - np.exp(-1.2 * t**0.5)) > 0.83 for t in range(1, 20)]
    assert states(life("x" * 19, affinity)) == "".join("pC"[bool(s)] for s in sure)


@pytest.mark.parametrize("affinity", [0, 0.1, 0.9])
def test_a_track_ends_by_eq_23_or_at_the_cap(affinity):
    ended = [(1 - affinity) * (1 - np.exp(-0.5 * t**0.5)) > 0.8 or t >= 50 for t in range(1, 60)]
    history = life("x" + "m" * 59, affinity, start_threshold=0)
    assert [not len(track) for track in history[1:]] == ended


def test_only_combined_responses_in_a_row_confirm_and_each_way_is_recorded():
    history = life("xx.xpxxpm.", 1)
    assert states(history) == "ppppppCCCC"
    assert [track["carried_by"][0] for track in history[6:]] == [
        "combined",
        "part",
        "mean shift",
        "prediction",
    ]
    assert states(life("xxx...x", 1, max_unseen_seconds=0.08, keep_seconds=1)) == "ppCCllC"


def test_a_sure_lone_part_starts_and_confirms_a_track_only_on_request():
    assert states(life("pppp", 1, min_score=2)) == "----"
    assert states(life("pppp", 1, min_score=2, min_part_score=1.5)) == "----"
    assert states(life("pppp", 1, min_score=2, min_part_score=0.4)) == "ppCC"


@pytest.mark.parametrize("manager", [Confidence, Hits])
@pytest.mark.parametrize(("min_inside", "kept"), [(0.5, 0), (0.2, 1)])
def test_someone_near_outlives_a_miss_if_little_need_be_inside(manager, min_inside, kept):
    node, tracks = manager(min_inside=min_inside), Tracks.empty()
    node.start()
    for index in range(11):
        found = Detections([[50, 10, 160, 310]] * (index < 10))
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        tracks = node.process(tracks, found, matches, Frame(index, index / 25, 1 / 25, (200, 100)))
    assert len(tracks) == kept
