import cv2
import numpy as np
import pytest

from visiongraph import Detections, Frame, Image, Mask, Matches, Tracks, geometry, run_node
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.motion import FaceSpeed
from visiongraph_nodes.segment import SkinBox
from visiongraph_nodes.track import FaceAndHands, PursuitCorrect, PursuitPredict
from visiongraph_nodes.track.pursuit.correct import claimed_sides

FRAME = Frame(1, 1, 1, (1000, 1000))
NONE = [np.nan] * 4


def step(tracks, found, taken, faces, speeds, **params):
    predicted = PursuitPredict(sway=0).process(tracks, FRAME)
    measured = predicted.with_columns(face_patch=faces, face_speed=speeds)
    node = PursuitCorrect(size_tolerance=np.inf, **params)
    return node.process(measured, Detections(found), Matches(range(len(taken)), taken), FRAME)


def known(boxes, faces):
    means = np.hstack([boxes, faces, np.tile([2.0, 1], (len(boxes), 1))])
    return Tracks(
        boxes,
        range(len(boxes)),
        pursuit_mean=means,
        pursuit_covariance=[9.0 * np.eye(10)] * len(boxes),
        face_age=0.0,
    )


@pytest.mark.parametrize("face_found", [True, False])
def test_the_filter_is_equations_1_to_5(face_found):
    tracks = known([[100, 100, 140, 200]], [[110, 100, 130, 120]])
    box, face, speed = [104, 99, 141, 203], [113, 102, 131, 122], [3, 0.5]
    seen = ([face], [speed]) if face_found else ([NONE], [NONE[:2]])
    after = step(tracks, [box], [0], *seen, missing="predict")

    a = np.eye(10)
    a[0:8:2, 8] = a[1:8:2, 9] = 1
    x = a @ tracks["pursuit_mean"][0]
    p = a @ (9 * np.eye(10)) @ a.T + np.diag([5**2] * 8 + [30**2] * 2)
    gain = p @ np.linalg.inv(np.diag([5**2] * 4 + [3**2] * 4 + [1.5**2] * 2) + p)
    m = [*box, *face, *speed] if face_found else [*box, *x[4:]]
    assert after["pursuit_mean"][0] == pytest.approx((np.eye(10) - gain) @ x + gain @ m)
    assert after["pursuit_covariance"][0] == pytest.approx((np.eye(10) - gain) @ p)
    assert after["mode"].tolist() == ["individual"]


def test_the_sides_go_as_in_the_papers_example():
    members = np.array([[0.0, 0, 40, 100], [38, 20, 70, 100]])
    claimed = claimed_sides(members, np.array([1, 1, 71, 101]), 0.03, 0.3)
    assert claimed.tolist() == [[True, True, False, True], [False, False, True, True]]


@pytest.mark.parametrize(("gap", "mode"), [(38, "partial"), (15, "predictive")])
def test_a_group_is_measured_until_a_box_covers_another_face(gap, mode):
    boxes = np.array([[100, 100, 140, 200], [100 + gap, 100, 140 + gap, 200]])
    tracks = known(boxes, boxes + np.array([10, 0, -10, -80]))
    group = [[96, 101, 148 + gap, 201]]
    after = step(tracks, group, [0, 0], [NONE] * 2, [NONE[:2]] * 2)
    assert after["mode"].tolist() == [mode] * 2
    moved = after.boxes - boxes - (2, 1, 2, 1)
    assert (moved[0, 0] < -3 and moved[1, 2] > 3) if mode == "partial" else not moved.any()


def test_block_matching_finds_a_shift_to_a_fraction_of_a_pixel_and_not_a_covered_face():
    rng = np.random.default_rng(0)
    before = cv2.resize(rng.integers(0, 256, (20, 20), np.uint8), (100, 100), None, 0, 0, 2)
    now = cv2.warpAffine(before, np.float32([[1, 0, 3.5], [0, 1, -2.25]]), (100, 100))
    tracks = Tracks([[0, 0, 9, 9]] * 2, [1, 2], face_patch=[[80, 80, 120, 120], NONE])

    def speeds(picture):
        images = (Image(pixels, (0.5, 0.5)) for pixels in (picture, before))
        return FaceSpeed().process(tracks, next(images), Frame(1, 0.1, 0.1), *images)["face_speed"]

    assert speeds(now)[0] == pytest.approx([70, -45], abs=4)
    assert np.isnan(speeds(now)[1]).all()
    assert np.isnan(speeds(np.full_like(now, 30))).all()


def flat(cb, cr):
    pixels = np.full((40, 40, 3), (120, 128, 128), np.uint8)
    pixels[:20] = 120, cr, cb
    pixels[20:30] = 120, 100, 200
    return Image(pixels, space="ycrcb")


def test_the_skin_box_closes_in_a_unit_a_frame_stays_inside_and_opens_again():
    node = SkinBox(min_side=15)
    limits = [node.first_limits()]
    for _ in range(40):
        limits.append(node.adapted(limits[-1], np.array([[0, 150, 92], [0, 161, 94]])))
    assert abs(np.diff(limits, axis=0)).max() == 1
    assert limits[-1].tolist() == [90, 148, 105, 163]
    masks = run_node(node, [{"image": flat(*c)} for c in [(100, 150)] * 30 + [(122, 172)] * 30])
    assert [masks[n].pixels.mean() for n in (0, 29, 30, 59)] == [0.5, 0.5, 0, 0.5]


def test_the_skin_box_marks_only_within_a_mask_of_any_size():
    within = Mask(np.array([[1, 0]]), (1 / 20, 1 / 40))
    [skin] = run_node(SkinBox(), [{"image": flat(100, 150), "mask": within}])
    assert skin.pixels[:20, :20].all()
    assert skin.pixels.sum() == 400


def test_face_and_hands_are_found_and_each_person_learns_their_own_skin():
    walkers = [Walker([(0, x, 280), (9, x, 280)], 240) for x in (100, 300)]
    scene = Scene(walkers, size=(400, 300), seed=1)
    truth, node = scene.truth(0), FaceAndHands()
    tracks, others = Tracks(truth.boxes, [1, 2]), (Detections(truth.boxes), Matches([0, 1], [0, 1]))
    for _ in range(30):
        tracks = node.process(tracks, *others, Image(scene.image(0)), scene.mask(0))
    assert geometry.iou(tracks["face_box"], truth["face_box"]).diagonal().min() > 0.6
    for name, side in (("left_hand_box", -1), ("right_hand_box", 1)):
        hands = [(x + side * 38, 174) for x in (100, 300)]
        assert geometry.centres(tracks[name]) == pytest.approx(np.array(hands), abs=4)
    assert (geometry.sizes(tracks["skin_limits"]) == 15).all()
    assert tracks["skin_limits"][0].tolist() != tracks["skin_limits"][1].tolist()
