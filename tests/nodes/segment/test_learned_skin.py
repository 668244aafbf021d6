import numpy as np
import pytest

import visiongraph
from tests.support import first_frames
from visiongraph import Detections, Image, SoftMask, run_node
from visiongraph_nodes.segment import LearnedSkin

WALL, LIGHT, DARK = (90, 130, 190), (170, 150, 160), (50, 45, 70)
LEFT, RIGHT = [10, 15, 30, 45], [55, 15, 75, 45]
PIXELS = np.full((60, 90, 3), WALL, np.uint8)
PIXELS[15:45, 10:30], PIXELS[15:45, 55:75] = LIGHT, DARK
# The fixed table has it the wrong way round: the wall is skin, and the faces are not.
ODDS = SoftMask(np.where(PIXELS[..., 0] == WALL[0], 2, -1).astype(np.float32))


def frame(*boxes, score=1.0, gains=1.0):
    faces = Detections(boxes, [score] * len(boxes)) if boxes else Detections.skipped()
    return {"odds": ODDS, "image": Image((PIXELS * gains).astype(np.uint8)), "faces": faces}


def marked(*frames, **params):
    """Whether the light face, the dark one and the wall are skin in the end."""
    return run_node(LearnedSkin(**params), frames)[-1].out.pixels[[30, 30, 5], [20, 65, 5]].tolist()


def test_the_fixed_table_serves_until_a_sure_face_is_given():
    first, doubtful, sure = run_node(LearnedSkin(), [frame(), frame(LEFT, score=0.7), frame(LEFT)])
    assert [first.untaught, doubtful.untaught, sure.untaught] == [True, True, False]
    assert doubtful.odds.pixels == pytest.approx(0.75 * ODDS.pixels)
    assert marked(frame(LEFT)) == [True, False, False]
    assert marked(frame(LEFT), weight=0) == [False, False, True]


def test_a_face_outside_the_picture_teaches_nothing():
    assert run_node(LearnedSkin(), [frame([200, 200, 230, 230])])[0].untaught


def test_one_dark_face_counts_among_many_light_ones_until_new_examples_displace_it():
    assert marked(frame(*[LEFT] * 20, RIGHT)) == [True, True, False]
    later = frame(RIGHT), *[frame(LEFT)] * 10
    assert marked(*later) == [True, True, False]
    assert marked(*later, seconds=0.02) == [True, False, False]
    assert marked(frame(RIGHT), *[frame()] * 10, seconds=0.02) == [False, True, False]


@pytest.mark.parametrize("gains", [0.5, (1.3, 1, 0.7), (0.6, 0.9, 1.2)])
def test_a_change_of_light_needs_no_new_example(gains):
    assert marked(frame(LEFT), frame(gains=np.array(gains))) == [True, False, False]


def test_a_cut_starts_it_afresh():
    node = LearnedSkin()
    assert not run_node(node, [frame(LEFT)])[0].untaught
    node.after_cut()
    assert node.process(**frame(), frame=visiongraph.Frame(1, 0.04, 0.04, None)).untaught


@pytest.mark.parametrize(
    ("graph", "node", "param"),
    [
        ("karlsson-faces", "detector/skin", "detector.skin_model"),
        ("girondel", "motion/skin_model", "motion.skin_model"),
    ],
)
def test_other_papers_take_the_part_and_find_the_skin_under_blue_light(graph, node, param, data):
    frames, truth = first_frames(data / "faces/FaceOcc1", 3)
    blue = [(own["image"].pixels * (1, 0.8, 0.55)).astype(np.uint8) for own in frames]
    loaded = visiongraph.load(graph, {param: "parts/learned-skin"})
    mask = list(loaded.run(blue, taps=[node]))[-1].taps[node]
    middle = visiongraph.geometry.scaled(truth[-1].boxes, 0.4)
    assert visiongraph.geometry.mask_coverage(mask, middle) > 0.8
    assert mask.pixels.mean() < 0.3
