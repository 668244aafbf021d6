"""Cases that trackers often get wrong, on every graph that takes detections."""

import numpy as np
import pytest

import visiongraph
from tests.support import before_release, panned
from visiongraph import Detections, geometry

ONLINE = ["sort", "bytetrack", "track-detections"]
EACH = pytest.mark.parametrize("name", [*ONLINE, "track-detections-smooth"])
NOTHING = Detections.empty()


def box(x, y=100):
    return [x, y, x + 40, y + 100]


def walking(frames, step=2, **columns):
    return [Detections([box(100 + step * i)], 0.9, **columns) for i in range(frames)]


def tracked(name, frames, fps=30, params=None, **options):
    return [r["tracks"] for r in visiongraph.load(name, params).run(frames, fps=fps, **options)]


def ids_in(tracks):
    return sorted({int(id) for frame in tracks for id in frame.ids})


@EACH
def test_tracks_age_through_empty_frames_and_an_ended_one_never_returns(name):
    still = walking(30, step=0)
    assert ids_in(tracked(name, still + [NOTHING] * 6 + still)) == [1]
    tracks = tracked(name, still + [NOTHING] * 150 + still)
    assert (ids_in(tracks[:30]), ids_in(tracks[60:180]), ids_in(tracks[180:])) == ([1], [], [2])


@EACH
def test_a_track_keeps_its_detections_extra_columns(name):
    frames = [
        d.with_columns(note=f"frame {i}", embedding=[[i, 1.0]]) for i, d in enumerate(walking(20))
    ]
    tracks = tracked(name, frames)
    assert (tracks[15]["note"].tolist(), tracks[15]["embedding"].tolist()) == (
        ["frame 15"],
        [[15, 1]],
    )


@EACH
def test_the_class_and_its_label_come_by_vote(name):
    classes = [5, 2, 2, 7, 2, 8, 9, 2, 10, 11, 2, 5, 5, 7]
    frames = [
        d.with_columns(classes=c, label=f"class {c}")
        for c, d in zip(classes, walking(14), strict=True)
    ]
    last = tracked(name, frames)[-1]
    assert (last.ids.tolist(), last.classes.tolist(), last["label"].tolist()) == (
        [1],
        [2],
        ["class 2"],
    )


@EACH
def test_one_frame_clutter_leaves_no_gap_in_the_ids(name):
    frames = [
        Detections([box(100 + i), box(1000 + 300 * i, 600), *[box(400 + i)] * (i >= 20)], 1.0)
        for i in range(50)
    ]
    # What is in the very first frame may be reported at once.
    frames[0] = frames[0][:1]
    assert ids_in(tracked(name, frames)) == [1, 2]


@EACH
@pytest.mark.parametrize("fps", [29.97, 7, before_release(30), before_release(60)])
def test_timestamps_rounded_to_milliseconds_give_the_same_ids(name, fps):
    # Gaps of every length up to beyond each limit, one for each standing object.
    gaps = np.arange(1, round(3.3 * fps))
    frames = [
        Detections([box(200 * gap) for gap in gaps if not 40 <= i < 40 + gap], 0.85)
        for i in range(gaps[-1] + 60)
    ]

    # And short lives of every length.
    frames = [
        Detections(
            [
                *found.boxes,
                *(box(200 * life, 900) for life in range(1, 45) if 0 <= i - life < life),
            ],
            0.85,
        )
        for i, found in enumerate(frames)
    ]

    def ids(digits):
        # A probability has no round limit in time that rounding could decide.
        params = {"manage.min_trust": 0}
        with visiongraph.load(name, params).open(fps=fps, workers=1) as stream:
            results = [
                r for i, d in enumerate(frames) for r in stream.push(d, time=round(i / fps, digits))
            ]
            return [result["tracks"].ids.tolist() for result in results + stream.close()]

    assert ids(3) == ids(12)


@pytest.mark.parametrize("name", ONLINE)
def test_no_track_survives_a_long_stall(name):
    with visiongraph.load(name).open(fps=30) as stream:
        results = [
            r
            for i, d in enumerate(walking(20, 0))
            for r in stream.push(d, time=i / 30 + 600 * (i > 9))
        ]
    before, after, last = (results[i]["tracks"].ids.tolist() for i in (9, 10, 19))
    assert (before, 1 in after, last) == ([1], False, [2])


@pytest.mark.parametrize("fps", [0.2, 1, 500])
def test_looking_ahead_works_at_any_frame_rate(fps):
    tracks = tracked("track-detections-smooth", [*walking(150, 0), NOTHING], fps)
    assert [len(frame) for frame in tracks] == [1] * 150 + [0]


def walkers(fps, speed):
    times = np.arange(6 * fps) / fps
    return [
        Detections([box(speed * t), box(6 * speed - speed * t, 130), box(50 + t, 400)], 0.9)
        for t in times
    ]


@pytest.mark.parametrize(
    ("name", "speed"),
    [*((name, 80) for name in ONLINE), ("track-detections", 220), ("track-detections-smooth", 220)],
)
@pytest.mark.parametrize("fps", [30, 5])
def test_the_same_walkers_are_followed_at_30_and_at_5_frames_a_second(name, speed, fps):
    frames = walkers(fps, speed)
    tracks = tracked(name, frames, fps)
    assert ids_in(tracks) == [1, 2, 3]
    for found, followed in list(zip(frames, tracks, strict=True))[fps:]:
        assert (
            geometry.iou(found.boxes, followed.boxes[followed.ids.argsort()]).diagonal().min() > 0.7
        )


@pytest.mark.parametrize("name", ["bytetrack", "track-detections"])
def test_weak_detections_carry_a_track_but_start_none(name):
    frames = walking(60)
    frames[20:] = [Detections([d.boxes[0], box(900)], 0.45) for d in frames[20:]]
    last = tracked(name, frames)[-1]
    assert (last.ids.tolist(), last.seen.tolist()) == ([1], [True])


def test_scores_too_low_for_any_track_get_a_warning(caplog):
    assert (
        ids_in(tracked("track-detections", [d.with_columns(scores=0.2) for d in walking(9)])) == []
    )
    assert "Lower min_score" in caplog.text


@EACH
def test_footage_lets_a_tracker_follow_a_shaking_camera(name):
    shifts = [0] * 10 + [0, 30] * 10
    frames = [Detections([[200 - shift, 100, 215 - shift, 130]], 0.9) for shift in shifts]
    images = [panned(shift) for shift in shifts]
    tracks = tracked(name, frames, inputs={"image": images})
    assert ids_in(tracks) == [1]
    assert all(frame.seen.all() and len(frame) for frame in tracks[5:])
    assert not all(frame.seen.all() and len(frame) for frame in tracked(name, frames)[5:])


def test_looking_ahead_restores_the_start_fills_a_gap_and_drops_clutter():
    truth = walking(120)
    frames = [NOTHING if 50 <= i < 80 else d for i, d in enumerate(truth)]
    for i in range(10, 14):
        frames[i] = Detections.concatenate([frames[i], Detections([box(900)], 0.95)])
    assert ids_in(tracked("track-detections", frames)) == [1, 2]
    tracks = tracked("track-detections-smooth", [*frames, *[NOTHING] * 10])
    assert [frame.ids.tolist() for frame in tracks] == [[1]] * 120 + [[]] * 10
    assert np.vstack([t.boxes for t in tracks]) == pytest.approx(
        np.vstack([d.boxes for d in truth]), abs=2
    )
    assert not tracks[60].seen[0]


@EACH
def test_results_do_not_depend_on_the_workers(name):
    rng = np.random.default_rng(0)
    frames = [
        Detections([box(x) for x in rng.uniform(0, 600, 8)], rng.uniform(0.3, 1, 8))
        for _ in range(150)
    ]
    assert tracked(name, frames, workers=1) == tracked(name, frames, workers=4)
