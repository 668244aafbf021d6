"""The shared tracker on scenes whose truth is known, with its default settings."""

import numpy as np
import pytest

import visiongraph
from visiongraph import Detections, Frame, Node, NodeError, Tracks
from visiongraph.scene import Scene, Walker

FIXED = {"motion": "parts/calm-motion", "matcher": "parts/distance-matcher"}
BOTH = pytest.mark.parametrize("name", ["track-detections", "track-detections-smooth"])


class CutAt100(Node):
    def process(self, frame: Frame) -> bool:
        return frame.index == 100


class First(Node):
    def process(self, detections: Detections) -> Detections:
        return detections[:1]


def tracked(name, frames, fps=25, params=None):
    run = visiongraph.load(name, params).run(frames, fps=fps, workers=1)
    return [result["tracks"] for result in run]


def ids_in(tracks):
    return sorted({int(key) for frame in tracks for key in frame.ids})


def darting(seed):
    """Five objects that swing past each other, each at its own depth, and their detections."""
    rng, times = np.random.default_rng(seed), np.arange(250)[:, None] / 25
    waves = (
        size * np.sin(rng.uniform(0.6, 1.4, 5) * rate * times + rng.uniform(0, 7, 5))
        for size, rate in ((250, 1), (90, 4))
    )
    x, feet = 600 + sum(waves), 400 + 14 * np.arange(5) + 8 * np.sin(7 * times + np.arange(5))
    truth = np.stack([x - 25, feet - 130, x + 25, feet], axis=-1)
    found = truth + rng.normal(0, 0.02, truth.shape) * (50, 130, 50, 130)
    return [Tracks(boxes, range(1, 6)) for boxes in truth], [Detections(b, 0.9) for b in found]


def test_darting_objects_are_tracked_far_better_than_by_fixed_constants_also_with_hindsight():
    truth, found = darting(0)
    fixed, online, smooth = (
        visiongraph.score(truth, tracked(name, found, params=params))["HOTA"]
        for name, params in [
            ("track-detections", FIXED),
            ("track-detections", None),
            ("track-detections-smooth", None),
        ]
    )
    assert online > max(fixed + 10, 80)
    assert smooth > online - 0.5


@pytest.mark.parametrize("motion", ["parts/adaptive-motion", "parts/kalman-motion", "track.follow"])
def test_the_learned_matcher_fits_any_motion_model(motion):
    found = [
        Detections([[100 + 3 * n, 100, 140 + 3 * n, 200], [400, 90, 440, 190]], 0.9)
        for n in range(30)
    ]
    params = {"motion": motion, "matcher": "parts/learned-matcher"}
    last = tracked("parts/kalman-tracker", found, params=params)[-1]
    assert last.ids.tolist() == [1, 2]


@BOTH
def test_a_brief_sure_object_is_reported(name):
    found = [Detections([[100 + 9 * n, 100, 160 + 9 * n, 160]], 0.95) for n in range(13)]
    tracks = tracked(name, [Detections.empty()] * 20 + found + [Detections.empty()] * 60)
    assert [len(frame) for frame in tracks[20:33]] == [1] * 13


@BOTH
def test_a_second_box_of_another_class_gets_no_id(name):
    found = [
        Detections([[x, 100, x + 160, 190], [x - 2, 97, x + 163, 191]], [0.82, 0.78], [2, 7])[
            : 1 + (n % 10 < 6)
        ]
        for n, x in enumerate(range(50, 400, 6))
    ]
    assert ids_in(tracked(name, found)) == [1]


def test_what_was_learned_of_the_motion_is_forgotten_at_a_cut(load):
    text = "extends: track-detections\nversion: 3\nnodes: {is_cut: {type: CutAt100}}"
    run = load(text, CutAt100).run(darting(0)[1][:103], fps=25, taps=["motion/bank"], workers=1)
    banks = [result.taps["motion/bank"] for result in run]
    assert [banks[n]["scene_motion"][0, 0] for n in (99, 102)] == [1, 0]


def test_the_blend_refuses_other_detections_than_were_matched(load):
    text = (
        "extends: track-detections\nnodes:\n  few: {type: First, inputs: {detections: features}}\n"
        "  motion/blend: {inputs: {detections: few}}"
    )
    with pytest.raises(NodeError, match="must be those that the tracks were matched with"):
        list(load(text, First).run(darting(0)[1][:5]))


@BOTH
@pytest.mark.parametrize("step", [5, 15, 22])
def test_a_lone_object_keeps_its_id_through_sharp_turns(name, step):
    places = (
        100 + step * abs(np.arange(200) % 50 - 25) + np.random.default_rng(0).normal(0, 0.5, 200)
    )
    assert ids_in(tracked(name, [Detections([[x, 100, x + 40, 200]], 0.9) for x in places])) == [1]


@BOTH
def test_sure_clutter_makes_no_lasting_tracks(name):
    corners = np.random.default_rng(0).uniform((0, 250), (1200, 620), (150, 2, 2))
    clutter = np.concatenate([corners, corners + np.array([40, 100])], axis=2)
    found = [Detections([[n, 50, n + 40, 150], *clutter[n]], 0.9) for n in range(150)]
    assert 150 <= sum(map(len, tracked(name, found))) < 190


def passing(hidden_seconds, *, returns=True):
    """A nearer object stops in front of a still one, whose box it hides, and then moves on."""
    times = np.arange(0, hidden_seconds + 7, 0.1)
    places = np.interp(times, [0, 3, 3 + hidden_seconds, 6 + hidden_seconds], [0, 300, 300, 600])
    still = [260, 110, 340, 310]
    return [
        Detections(
            [
                [x - 55, 70, x + 55, 350],
                *[still] * bool(abs(x - 300) > 35 and (returns or x < 300)),
            ],
            0.9,
        )
        for x in places
    ]


@BOTH
@pytest.mark.parametrize("seconds", [1, 5, 20])
def test_a_still_object_is_reported_in_its_place_all_through_an_occlusion(name, seconds):
    tracks = tracked(name, passing(seconds), fps=10)
    assert ids_in(tracks) == [1, 2]
    boxes = np.concatenate([frame.boxes[frame.ids == 2] for frame in tracks])
    assert len(boxes) == len(tracks)
    assert abs(boxes - [260, 110, 340, 310]).max() < 8


def test_a_held_track_ends_if_its_place_turns_out_to_be_empty():
    tracks = tracked("track-detections", passing(3, returns=False), fps=10)
    assert (ids_in(tracks[50:55]), ids_in(tracks[-15:])) == ([1, 2], [1])


def test_a_second_box_on_a_still_object_is_not_held():
    whole, part = [260, 110, 340, 310], [265, 110, 335, 160]
    found = [Detections([whole, *[part] * (n < 30)], 0.9) for n in range(70)]
    assert ids_in(tracked("track-detections", found, fps=10)[-15:]) == [1]


def test_count_sees_one_stay_of_someone_who_is_hidden(here):
    found = passing(5)
    scene = Scene(
        [Walker([(0, -90, 150), (1, -80, 150)], 90)], frames=len(found), size=(640, 360), fps=10
    )
    graph = visiongraph.load("count", {"zones": {"spot": [250, 280, 350, 325]}})
    list(graph.run(scene, inputs={"detector": found}, fps=10, folder=here))
    events = (here / "count-events.csv").read_text().splitlines()
    assert [line.split(",")[4] for line in events if ",spot," in line] == ["enter", "end"]
