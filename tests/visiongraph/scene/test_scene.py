import cv2
import numpy as np
import pytest

from tests.support import read_video
from visiongraph import geometry
from visiongraph.scene import Scene, Walker, random_scene


def test_a_scene_depends_on_its_seed_alone():
    first, again, other = (random_scene(seed, size=(160, 90)).image(100) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("height", [40, 90, 170])
def test_the_box_is_exactly_where_the_picture_changes(height):
    options = {"frames": 25, "size": (320, 180), "seed": 4}
    scene, empty = (
        Scene([Walker([(0, 60, 175), (1, 250, 172)], height)], **options),
        Scene([], **options),
    )
    for index in range(0, 25, 3):
        changed = (scene.image(index) != empty.image(index)).any(axis=2).astype(np.uint8)
        assert geometry.to_xywh(scene.truth(index).boxes).tolist() == [
            list(cv2.boundingRect(changed))
        ]


def test_the_nearer_walker_hides_the_farther():
    far, near = Walker([(0, 0, 150), (2, 320, 150)], 60), Walker([(0, 320, 170), (2, 0, 170)], 160)
    scene = Scene([near, far], size=(320, 180))
    assert scene.truth(10)["visible"].tolist() == [1, 1]
    assert scene.truth(25)["visible"][0] == 1
    assert scene.truth(25)["visible"][1] < 0.6
    assert len(scene.truth(60)) == 0


def test_people_enter_and_leave_and_their_faces_have_a_skin_colour():
    scene = random_scene(0)
    present = [set(scene.truth(index).ids) for index in range(0, len(scene), 20)]
    assert present[0] == set()
    assert set.union(*present) == {1, 2, 3, 4, 5, 6} != present[-1]
    x1, y1, x2, y2 = scene.truth(60)["face_box"][0].astype(int)
    _, cr, cb = np.median(cv2.cvtColor(scene.image(60)[y1:y2, x1:x2], cv2.COLOR_BGR2YCrCb), (0, 1))
    assert 133 < cr < 173
    assert 77 < cb < 127


def test_light_changes_and_noise_has_its_deviation():
    scene = Scene([], noise=5, light=0.2, size=(160, 90))
    assert scene.image(87).mean() / scene.image(0).mean() == pytest.approx(1.2, abs=0.01)
    clean = Scene([], noise=0, light=0.2, size=(160, 90))
    assert (scene.image(3) - clean.image(3).astype(float)).std() == pytest.approx(5, abs=0.2)


def test_a_saved_scene_holds_its_frames_and_labels(tmp_path):
    scene = Scene([Walker([(0, 50, 80), (1, 90, 80)], 50)], frames=5, size=(160, 90))
    scene.save(tmp_path)
    assert len(read_video(tmp_path / "video.mp4")) == 5
    rows = np.loadtxt(tmp_path / "gt/gt.txt", delimiter=",")
    assert rows[0].tolist() == [1, 1, 41, 31, 19, 50, 1, 1, 1]
