import cv2
import numpy as np
import pytest

from visiongraph import Image, InputError, SoftMask, Tracks, geometry, run_node
from visiongraph_nodes.detect import SkinRegions
from visiongraph_nodes.image import LineSegments
from visiongraph_nodes.learn.faces import read_faces
from visiongraph_nodes.learn.skin.face_colours import face_colours_of
from visiongraph_nodes.models.file import save_model
from visiongraph_nodes.models.skin_table import KIND, RATES, read_table
from visiongraph_nodes.segment.skin.table import ratios_of

FACE = [[61, 30, 107, 90]]


def scene(*ovals):
    """A face that runs into a shirt of skin colour, and further ovals."""
    odds = np.full((200, 240), -2, np.float32)
    odds[88:, 40:130] = 1.5
    for x, y, height in [(84, 60, 60), *ovals]:
        cv2.ellipse(odds, ((x, y), (0.77 * height, height), 0), 3, -1)
    picture = Image((40 * odds + 100).astype(np.uint8))
    return {"odds": SoftMask(odds), "segments": run_node(LineSegments(), [{"image": picture}])[0]}


def sure(frame):
    [found] = run_node(SkinRegions(), [frame])
    return found.boxes[found.scores > 0.8]


def test_a_rate_takes_in_that_share_of_faces_that_it_has_not_seen(data):
    table = read_table("faces")
    faces = read_faces(data / "train/faces/lfpw")[1]
    odds = ratios_of(table.ratios, face_colours_of(faces, np.random.default_rng(0)))
    assert (odds[:, None] > table.thresholds).mean(axis=0) == pytest.approx(RATES, abs=0.06)


def test_rates_choose_the_thresholds_and_growth_stays_near_the_seed():
    odds = np.full((100, 200), -3, np.float32)
    odds[30:70, 20:180], odds[35:65, 50:70] = 2, 3
    frames = [{"odds": SoftMask(odds)}]

    def boxes(**params):
        return run_node(SkinRegions(model="faces", **params), frames)[0].boxes.tolist()

    rates = {"seed_threshold": "50%", "grow_threshold": "70%"}
    assert boxes(**rates, reach=0.25) == [[45, 30, 75, 70]]
    assert boxes(**rates) == []
    assert boxes(seed_threshold="50%", grow_threshold="50%") == [[50, 35, 70, 62]]
    assert boxes(seed_threshold="10%", grow_threshold="70%", reach=0.25) == []


def test_a_table_without_rates_still_works_with_odds_and_says_so_with_rates(tmp_path):
    save_model(tmp_path / "old.npz", KIND, {"ratios": read_table("skin").ratios}, {})
    assert len(run_node(SkinRegions(model=tmp_path / "old.npz"), [scene()])[0])
    with pytest.raises(InputError, match="holds no detection rates"):
        run_node(SkinRegions(model=tmp_path / "old.npz", seed_threshold="50%"), [scene()])


def test_the_outline_finds_the_face_in_a_region_that_is_far_larger():
    assert geometry.iou(sure(scene()), np.array(FACE, float)) == pytest.approx(1, abs=0.3)
    [whole] = run_node(SkinRegions(), [{"odds": scene()["odds"]}])
    assert geometry.iou(whole.boxes, np.array(FACE, float)).max(initial=0) < 0.4


def test_a_hand_is_no_face_but_a_neighbour_is():
    assert len(sure(scene((170, 120, 36)))) == 1
    assert len(sure(scene((170, 120, 60)))) == 2
    assert len(sure(scene((170, 50, 36)))) == 2


def test_a_hand_is_no_face_while_its_own_is_hidden():
    frame = scene()
    frame["odds"] = SoftMask(frame["odds"].pixels * np.float32(0.55))
    above = Tracks([[100, -50, 160, 40]], [1])
    free, held = run_node(SkinRegions(), [frame, frame | {"tracks": above}])
    overlaps = (geometry.iou(d.boxes, np.array(FACE, float)).max(initial=0) for d in (free, held))
    assert [overlap > 0.5 for overlap in overlaps] == [True, False]
