"""The counting behind Wu and Nevatia's tables, on scenes whose truth is known."""

import cv2
import numpy as np
import pytest

from benchmarks.papers.wu_moving_camera import VIEW, filmed
from benchmarks.papers.wu_nevatia import best_share
from benchmarks.papers.wu_occlusion import Labels, found_by_degree, occlusion_events
from visiongraph import Detections, Tracks, geometry


def standing(*lefts, feet=100):
    return np.array([[left, feet - 100, left + 40, feet] for left in lefts], float)


@pytest.mark.parametrize(
    ("false_alarms", "expected"), [(0, [1, 0, 0, 0]), (1, [1, 1, 0, 0]), (2, [1, 1, 1, 0])]
)
def test_people_are_counted_by_degree_down_to_the_allowed_false_alarms(false_alarms, expected):
    truth = Labels(standing(0, 100, 200, 300, 400, 500), np.array([0, 0.3, 0.6, 0.8, 1, np.nan]))
    # The false alarms are a second box on the first person, and one on nobody.
    found = Detections(standing(0, 400, 500, 1, 100, 900, 200), [0.9, 0.9, 0.9, 0.8, 0.7, 0.6, 0.5])
    hits, people = found_by_degree([found], [truth], false_alarms)
    assert (hits.tolist(), people.tolist()) == (expected, [1, 1, 1, 1])


def test_a_box_on_two_people_finds_the_one_whom_it_fits_best():
    truth = Labels(standing(8, 0), np.array([0.8, 0]))
    assert found_by_degree([Detections(standing(1))], [truth], 0)[0].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("id_at", "is_kept"),
    [
        (lambda n: 1, True),
        (lambda n: 0 if 9 <= n <= 11 else 1, True),
        (lambda n: 1 if n < 10 else 3, False),
        (lambda n: 3 if n == 10 else 1, False),
        (lambda n: 1 if n < 10 else 0, False),
        (lambda n: 0, False),
    ],
    ids=["followed", "found again", "broken", "switched back", "lost", "never tracked"],
)
@pytest.mark.parametrize(("fps", "length"), [(3, "Long"), (4, "Short")])
def test_a_walk_behind_a_person_and_a_board_is_two_events(id_at, is_kept, fps, length):
    """A quarter of the walker is hidden on frames 7 to 13, and again on 27 to 33."""
    truth = {
        n: Tracks(np.vstack([standing(10 * n, feet=99), [99, 0, 141, 100]]), [1, 2])
        for n in range(40)
    }
    found = {n: Tracks(truth[n].boxes[:1], [id_at(n)]) for n in truth if id_at(n)}
    events = list(occlusion_events(truth, found, np.array([[299.0, 0, 341, 100]]), fps))
    assert events == [(f"{length}, person", is_kept), (f"{length}, scene", id_at(30) > 0)]


def test_the_moving_cameras_truth_stays_on_what_it_shows():
    picture = np.zeros((576, 768), np.uint8)
    picture[200:280, 400:430] = 255
    truth = Tracks([[400, 200, 430, 280], [0, 0, 30, 80]], [1, 2])
    boxes = []
    for shown, moved in filmed([(picture, truth)] * 30, sway=1, shake=4):
        painted = geometry.from_xywh(np.array([cv2.boundingRect(np.uint8(shown > 127))], float))
        assert shown.shape[::-1] == VIEW
        assert moved.boxes == pytest.approx(painted, abs=1)
        boxes.append(moved.boxes[0])
    assert np.ptp(boxes, axis=0).min() > 50
    assert np.ptp(geometry.sizes(np.array(boxes))[:, 1]) > 15


def test_a_swept_threshold_takes_the_best_setting_within_the_false_alarms():
    settings = [(np.ones(hits), np.ones(alarms), 10) for hits, alarms in [(9, 5), (6, 2), (3, 1)]]
    assert [best_share(settings, most) for most in (0, 1, 4, 5)] == [0, 30, 60, 90]
