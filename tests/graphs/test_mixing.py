from dataclasses import replace
from itertools import product

import pytest

import visiongraph
from benchmarks.accuracy.mixing import (
    CHOSEN_ON,
    MANAGERS,
    TRACKERS,
    WORKS,
    falling_short,
    fitting,
    mixed,
    subject_of,
)
from visiongraph import Detections, GraphError
from visiongraph.graph import build_graph
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.fuse.box_map import Bumps

SCENE = Scene([Walker([(0.3, -20, 150), (4, 300, 150)], 90)], frames=50, size=(320, 180), fps=15)
DETECTORS = sorted((n for n, kind in fitting("detector").items() if kind.is_graph), key=subject_of)
ALL_TRACKERS = list(fitting("tracker"))


def trackers_for(detector):
    """A fifth of the trackers, which is another fifth for the next detector."""
    return ALL_TRACKERS[DETECTORS.index(detector) % 5 :: 5]


def mix_of(detector, tracker):
    params = {"detector": f"parts/{detector}-detector", "tracker": f"parts/{tracker}-tracker"}
    return visiongraph.load("mix", params)


def ends_on_the_walker(results):
    last = [result["tracks"] for result in results][-1]
    return (visiongraph.geometry.iou(last.boxes, SCENE.truth(49).boxes) > 0.5).tolist() == [[True]]


def test_the_sample_has_every_tracker_with_people_and_with_faces():
    met = {(subject_of(name), tracker) for name in DETECTORS for tracker in trackers_for(name)}
    assert met == set(product(("people", "faces"), ALL_TRACKERS))
    assert {"sort", "bytetrack", "track-detections", "parts/tracker"} <= {*ALL_TRACKERS}


@pytest.mark.parametrize("detector", DETECTORS)
def test_check_doubts_no_mix(detector):
    for tracker in trackers_for(detector):
        assert build_graph("mix", {"detector": detector, "tracker": tracker}).doubts == []


@pytest.mark.parametrize(
    ("graph", "detector"),
    [("people", "parts/zoom-detector"), ("track-people", "parts/yunet-detector")],
)
def test_check_doubts_no_detector_of_another_graph(graph, detector):
    assert build_graph(graph, {"detector": detector}).doubts == []


@pytest.mark.parametrize("detector", DETECTORS)
def test_each_mix_comes_near_its_detectors_best(data, detector):
    # A detector that reads the tracks runs anew for each tracker.
    is_slow = "tracks" in fitting("detector")[detector].inputs or subject_of(detector) == "faces"
    clip = replace(CHOSEN_ON[subject_of(detector)], most_frames=30 if is_slow else 100)
    mixes = {tracker: mixed(clip, detector, tracker=tracker) for tracker in trackers_for(detector)}
    assert max(scores["MOTA"] for scores in mixes.values()) >= WORKS
    assert falling_short(mixes) == []


@pytest.mark.parametrize("tracker", ["sort", "bytetrack"])
def test_a_guided_detector_predicts_the_tracks_of_any_form_of_filter(tracker):
    params = {"detector": "parts/guided-edgelet-detector", "tracker": tracker}
    run = visiongraph.load("mix", params).run(SCENE, fps=15, taps=["detector/responses/predict"])
    *_, last = run
    [expected] = last.taps.values()
    assert visiongraph.geometry.iou(expected.boxes, SCENE.truth(49).boxes).max(initial=0) > 0.5


@pytest.mark.parametrize("motion", fitting("motion"))
def test_any_motion_model_fits_in_one_word(motion):
    graph = visiongraph.load("mix", {"detector": "parts/motion-detector", "motion": motion})
    assert build_graph("mix", {"motion": motion}).doubts == []
    assert ends_on_the_walker(graph.run(SCENE, fps=15))


@pytest.mark.parametrize("tracker", ["sort", "parts/kalman-tracker", "parts/head-tracker"])
def test_track_people_starts_no_track_at_a_weak_box_whichever_the_tracker(tracker):
    clutter = [[250, 10, 280, 70]]
    found = [Detections([*SCENE.truth(n).boxes, *clutter], [0.9, 0.4]) for n in range(30, 50)]
    graph = visiongraph.load("track-people", {"tracker": tracker, "look_ahead": 0})
    pictures = [SCENE.image(n) for n in range(30, 50)]
    assert ends_on_the_walker(graph.run(pictures, inputs={"detector": found}, fps=15))


def test_the_pursuit_part_follows_two_who_merge_by_their_own_sides():
    pair = [Walker([(1, -20, 150), (6, 340, 150)], 90), Walker([(1, 340, 172), (6, -20, 172)], 80)]
    scene = Scene(pair, frames=80, size=(320, 180), fps=15)
    graph = mix_of("motion", "pursuit")
    tracks = [result["tracks"] for result in graph.run(scene, fps=15)]
    assert "partial" in {mode for own in tracks if len(own) for mode in own["mode"]}
    assert {tuple(sorted(own.ids)) for own in tracks[35:]} == {(1, 2)}


def test_the_condensation_part_samples_the_detectors_own_map():
    for detector, is_of_boxes in (("wavelet", False), ("cascade-faces", True)):
        graph = mix_of(detector, "condensation")
        [result] = graph.run(SCENE, frames=slice(1), taps=["tracker/motion/chances"])
        assert isinstance(result.taps["tracker/motion/chances"], Bumps) == is_of_boxes


@pytest.mark.parametrize("tracker", TRACKERS)
@pytest.mark.parametrize("manager", MANAGERS)
def test_a_track_that_is_missed_fades_and_soon_goes(tracker, manager):
    found = [Detections(SCENE.truth(n).boxes, 0.9) for n in range(35)] + [Detections.empty()] * 15
    graph = visiongraph.load(f"parts/{tracker}-tracker", {"manager": f"manage.{manager}"})
    tracks = [own["tracks"] for own in graph.run(found, inputs={"image": SCENE}, fps=15)]
    assert 0.9 <= tracks[34].confidence.item() <= 1
    assert all(0 <= own < 0.9 for later in tracks[35:] for own in later.confidence)
    assert not any(map(len, tracks[41:]))


@pytest.mark.parametrize(
    ("graph", "detector", "searches"),
    [
        ("people-live", "parts/motion-detector", "detector/responses"),
        ("faces-live", "parts/motion-detector", "detector/map"),
    ],
)
def test_one_node_swaps_the_detector_and_the_old_one_rests(graph, detector, searches):
    run = visiongraph.load(graph, {"detector": detector}).run(SCENE, fps=15)
    assert ends_on_the_walker(run)
    assert not any(name.startswith(searches) for name in run.node_seconds)


@pytest.mark.parametrize(
    "swap",
    [
        "motion\nnodes: {moving: {type: parts/change, inputs: {image: small}}}",
        "girondel\nnodes:\n  foreground/reference: null\n"
        "  foreground/difference: {type: segment.background}",
        "girondel\nnodes: {foreground/difference: {type: segment.change}}",
        "motion\nnodes:\n  empty: {type: image.reference, inputs: {image: colour}}\n"
        "  odds: {type: segment.difference, inputs: {image: colour, reference: empty}}\n"
        "  moving: {type: segment.markov, inputs: {mask: odds}}",
        *(
            f"parts/kalman-tracker\ninputs: {{detections: null, image: Image}}\nnodes:\n"
            f"  detections: {{type: parts/motion-detector, inputs: {{image: image}}}}\n  {change}"
            for change in (
                *(
                    f"matcher/overlap: {{type: associate.{cost}}}"
                    for cost in ("distance", "mahalanobis", "affinity")
                ),
                "matcher/overlap: {type: associate.proximity, params: {size_change: 2}}",
                "matcher: {type: associate.forward_backward}\n"
                "  motion: {inputs: {detections: matcher.people}}\n"
                "  manage: {inputs: {detections: matcher.people}}",
            )
        ),
    ],
)
def test_background_models_and_associations_replace_each_other(load, swap):
    results = list(load(f"extends: {swap}").run(SCENE, fps=15))
    tracks = [result["tracks"] for result in results[22:]]
    assert {tuple(t.ids) for t in tracks} == {tuple(tracks[0].ids)}
    overlaps = visiongraph.geometry.iou(tracks[-1].boxes, SCENE.truth(49).boxes)
    assert (overlaps > 0.6).tolist() == [[True]]


def test_a_type_may_be_a_parameter_and_its_mistakes_are_named(load):
    with pytest.raises(GraphError, match=r"setting 'manager'.*Did you mean 'manage.hits'"):
        visiongraph.load("mix", {"manager": "manage.hist"})
    with pytest.raises(GraphError, match="unknown graph parameter 'trakcer'") as error:
        load("extends: mix\nnodes: {tracker: {type: $trakcer}}")
    assert len(error.value.problems) == 1
