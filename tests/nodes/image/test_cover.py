import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import visiongraph
from tests.support import box_arrays
from visiongraph import Detections, Image, InputError, Tracks, geometry, run_node
from visiongraph_nodes.fuse import Heads, Union
from visiongraph_nodes.image import Cover
from visiongraph_nodes.maths.pictures.turning import Turn
from visiongraph_nodes.refine import Extend

NOISE = np.random.default_rng(0).integers(1, 256, (100, 200, 3), np.uint8)


def black(node, tracks, fps=10):
    """For each frame, which pixels are covered."""
    frames = [{"image": Image(NOISE), "tracks": some} for some in tracks]
    return [~i.pixels.any(axis=2) for i in run_node(node, frames, fps=fps, size=(200, 100))]


def rectangle(mask):
    return cv2.boundingRect(mask.view(np.uint8))


@pytest.mark.parametrize("side", [6, 12, 24, 48, 96, 384])
@pytest.mark.parametrize("style", ["blur", "mosaic"])
def test_nothing_finer_than_the_cells_survives_so_nothing_can_be_sharpened(side, style):
    """Two faces that differ in every detail, but not in the mean of any cell, give one result."""
    across = min(3, max(side // 12, 1))
    face = np.random.default_rng(side).integers(0, 256, (side, side, 3), np.uint8)
    cells = face.reshape(across, side // across, across, side // across, 3)
    other = cells[:, ::-1, :, ::-1].reshape(face.shape)
    frames = [
        {"image": Image(p), "tracks": Tracks([[0, 0, side, side]], [1])} for p in (face, other)
    ]
    first, second = run_node(Cover(style=style, cells=3, margin=0, seconds=0), frames)
    assert (face != other).mean() > 0.9
    assert np.array_equal(first.pixels, second.pixels)


def test_a_kept_track_stays_clear_of_doubles_but_not_of_another_sure_face(caplog):
    boxes = [[20, 20, 60, 60], [25, 25, 70, 70], [50, 20, 90, 60]]
    tracks = Tracks(boxes, [70, 50, 90], confidence=[0.9, 0.5, 0.9])
    [mask] = black(Cover(style="black", margin=0, keep=[1, 8]), [tracks])
    assert not mask[20:60, 20:50].any()
    assert mask[20:60, 50:90].all()
    assert mask[60:70, 25:70].all()
    assert "`keep` names 8," in caplog.text


@pytest.mark.parametrize("doubt", [{"confidence": [0.9, 0.5]}, {"seen": [True, False]}], ids=str)
@pytest.mark.parametrize("left", [30, 52, 64])
def test_a_doubtful_cover_is_painted_everywhere_but_on_a_kept_face(left, doubt):
    tracks = Tracks([[20, 20, 60, 60], [left, 20, left + 40, 60]], [1, 2], **doubt)
    frame = {"image": Image(NOISE), "tracks": tracks}
    [result] = run_node(Cover(style="black", margin=0.25, keep=1), [frame])
    expected = np.zeros((100, 200), bool)
    expected[10:70, left - 10 : left + 50] = True
    expected[20:60, 20:60] = False
    assert np.array_equal(~result.pixels.any(axis=2), expected)
    assert np.array_equal(result.covered.pixels, expected)


def test_what_was_covered_stays_known_through_further_edits():
    def covered(image, box):
        return run_node(Cover(boxes=box), [{"image": image, "tracks": Tracks.empty()}])[0]

    first = covered(Image(NOISE), [0, 0, 20, 20]).to("grey")
    second = covered(first.with_pixels(first.pixels[::2, ::2]), [40, 0, 60, 20])
    assert (rectangle(second.covered.pixels), second.covered.pixels.sum()) == ((0, 0, 30, 10), 200)


def test_boxes_by_hand(caplog):
    moving = {"box": [0, 0, 10, 10], "moves_to": [100, 0, 110, 10], "seconds": [0.2, 0.4]}
    late = {"box": [0, 0, 9, 9], "seconds": ["1:00", "1:10.5"]}
    masks = black(Cover(style="black", boxes=[moving, late]), [Tracks.empty()] * 6)
    assert [rectangle(mask)[0::2] for mask in masks] == [
        (0, 0),
        (0, 0),
        (0, 10),
        (50, 10),
        (100, 10),
        (0, 0),
    ]
    assert "[0, 0, 9, 9] COVERED NOTHING" in caplog.text
    [mask] = black(Cover(style="black", boxes=[0.5, 0.5, 1, 1]), [Tracks.empty()])
    assert rectangle(mask) == (100, 50, 100, 50)


def test_a_box_that_would_cover_nothing_is_refused():
    with pytest.raises(InputError, match="200x100"):
        black(Cover(boxes=[[300, 0, 400, 50]]), [Tracks.empty()])
    with pytest.raises(InputError, match="200x100"):
        black(Cover(boxes=[0, 0, 1.1, 1.1]), [Tracks.empty()])
    for wrong in ({"keep": True}, {"keep": [10**20]}, {"boxes": [0.2, 0, 0.4, 90]}):
        with pytest.raises(ValueError, match=r"as in \[1, 4\]|takes list|mixes shares"):
            Cover(**wrong)
    with pytest.raises(ValueError, match="not a corner and a size"):
        Cover(boxes=[[120, 40, 30, 30]])
    with pytest.raises(ValueError, match="boxes"):
        Cover(boxes=[{"box": [0, 0, 9, 9], "second": [1, 2]}])


@settings(max_examples=20)
@given(st.lists(box_arrays(extent=60), min_size=1, max_size=8), st.floats(0.01, 1))
def test_every_detection_is_inside_a_track(frames, score):
    found = [Detections(boxes[geometry.areas(boxes) > 0], score) for boxes in frames]
    run = visiongraph.load("parts/tracks-to-cover").run(found, fps=10, workers=1)
    for some, result in zip(found, run, strict=True):
        shared = geometry.intersections(some.boxes, result["tracks"].boxes)
        assert shared.max(axis=1, initial=0) == pytest.approx(geometry.areas(some.boxes))


@given(box_arrays(), box_arrays())
def test_putting_boxes_together_loses_no_area(first, second):
    joined = Union().process(Detections(first), tracks=Tracks(second, range(len(second)), status=0))
    every = np.vstack([first, second])
    shared = geometry.intersections(every, joined.boxes).max(axis=1, initial=0)
    assert shared == pytest.approx(geometry.areas(every))


@pytest.mark.parametrize(
    ("score", "expected"), [(0.9, range(5, 34)), (0.3, [9, 10, 11, 12, 13, 26, 27, 28, 29])]
)
def test_a_track_is_extended_both_ways_and_through_its_gap(score, expected):
    def box(n):
        return np.array([[100 + 3 * n, 20, 130 + 3 * n, 50]], float)

    seen = 10, 11, 12, 27, 28
    tracks = [
        Tracks(box(n), [4], confidence=score) if n in seen else Tracks.empty() for n in range(40)
    ]
    found = run_node(Extend(), [{"tracks": some} for some in tracks], fps=10)
    assert [n for n, some in enumerate(found) if len(some)] == list(expected)
    assert [n for n, some in enumerate(found) if some.seen.any()] == list(seen)
    assert all(geometry.intersections(box(n), found[n].boxes)[0, 0] > 0.99 * 900 for n in expected)


def test_a_head_is_added_where_the_face_was_and_only_while_it_is_missing():
    def frame(x, face):
        faces = Detections([[x + 5, 14, x + 29, 44]] * face, 0.9)
        return {"faces": faces, "people": Tracks([[x, 10, x + 60, 190]], [1])}

    never, seen, away = run_node(Heads(), [frame(0, False), frame(0, True), frame(100, False)])
    assert [some["guessed"].tolist() for some in (never, seen, away)] == [[True], [False], [True]]
    assert geometry.centres(never.boxes)[0] == pytest.approx((30, 26), abs=1)
    assert geometry.intersections(away.boxes, np.array([[105.0, 14, 129, 44]])) == pytest.approx(
        720
    )


def test_a_strangers_face_beside_a_turned_head_does_not_stand_for_it():
    person, head = Tracks([[100, 10, 180, 250]], [1]), np.array([[128.0, 14, 152, 44]])
    for x, is_guessed in ((100, [False, True]), (130, [False])):
        faces = Detections([[x, 16, x + 20, 42]], 0.9)
        [found] = run_node(Heads(), [{"faces": faces, "people": person}])
        assert found["guessed"].tolist() == is_guessed
        assert geometry.intersections(head, found.boxes).max() > 0.7 * geometry.areas(head)


@pytest.mark.parametrize("quarters", range(4))
def test_a_box_goes_to_the_upright_picture_and_back_with_its_pixels(quarters):
    pixels = np.zeros((30, 100), np.uint8)
    pixels[4:10, 60:90] = 1
    image, box = Image(pixels, (0.5, 0.5)), np.array([[120.0, 8, 180, 20]])
    turn = Turn(quarters, image.size, image.scale)
    upright = turn.applied_to(image)
    assert np.array_equal(upright.pixels, np.rot90(pixels, quarters))
    x, y, width, height = cv2.boundingRect(upright.pixels)
    assert upright.from_input(turn.to_upright(box))[0] == pytest.approx(
        [x, y, x + width, y + height]
    )
    assert turn.to_input(turn.to_upright(box)) == pytest.approx(box)
    assert (np.divide(upright.size, upright.scale) <= (200.001, 60.001)).all()
