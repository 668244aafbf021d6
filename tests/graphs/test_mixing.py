from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy.mixing import (
    CHOSEN_ON,
    DETECTORS,
    MANAGERS,
    TRACKERS,
    Mix,
    falling_short,
    mixed,
)
from visiongraph import Detections, GraphError
from visiongraph.graph import build_graph
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.fuse.box_map import Bumps

FRAMES = {"people": 100, "faces": 100}
SCENE = Scene([Walker([(0.3, -20, 150), (4, 300, 150)], 90)], frames=50, size=(320, 180), fps=15)


def sample():
    """A quarter of all mixes, chosen so that any two parts meet in one of them."""
    rng = np.random.default_rng(0)
    shifts = rng.permutation(len(DETECTORS)), rng.permutation(len(TRACKERS))
    return [
        Mix(detector, tracker, MANAGERS[(first + second) % len(MANAGERS)])
        for detector, first in zip(DETECTORS, shifts[0], strict=True)
        for tracker, second in zip(TRACKERS, shifts[1], strict=True)
    ]


def test_the_sample_covers_every_pair():
    roles = DETECTORS, TRACKERS, MANAGERS
    for first, second in combinations(range(3), 2):
        met = {(mix[first], mix[second]) for mix in sample()}
        assert met == set(product(roles[first], roles[second]))


def test_check_doubts_no_mix():
    assert [mix for mix in sample() if build_graph("mix", mix.params).doubts] == []


@pytest.mark.parametrize("detector", DETECTORS)
def test_each_mix_comes_near_its_detectors_best(data, detector):
    subject = DETECTORS[detector]
    clip = replace(CHOSEN_ON[subject], most_frames=FRAMES[subject])
    motas = {mix: mixed(mix, clip)["MOTA"] for mix in sample() if mix.detector == detector}
    assert max(motas.values()) > 30
    assert falling_short(motas) == [], motas


def test_the_pursuit_part_follows_two_who_merge_by_their_own_sides():
    pair = [Walker([(1, -20, 150), (6, 340, 150)], 90), Walker([(1, 340, 172), (6, -20, 172)], 80)]
    scene = Scene(pair, frames=80, size=(320, 180), fps=15)
    graph = visiongraph.load("mix", Mix("motion", "pursuit", "hits").params)
    tracks = [result["tracks"] for result in graph.run(scene, fps=15)]
    assert "partial" in {mode for own in tracks if len(own) for mode in own["mode"]}
    assert {tuple(sorted(own.ids)) for own in tracks[35:]} == {(1, 2)}


def test_the_condensation_part_samples_the_detectors_own_map():
    for detector, is_of_boxes in (("wavelet", False), ("cascade-faces", True)):
        graph = visiongraph.load("mix", Mix(detector, "condensation", "hits").params)
        [result] = graph.run(SCENE, frames=slice(1), taps=["tracker/map"])
        assert isinstance(result.taps["tracker/map"], Bumps) == is_of_boxes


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
        ("people-live", "parts/motion-detector", "search"),
        ("faces-live", "parts/motion-detector", "map"),
    ],
)
def test_one_node_swaps_the_detector_and_the_old_one_rests(graph, detector, searches):
    run = visiongraph.load(graph, {"detector": detector}).run(SCENE, fps=15)
    last = [result["tracks"] for result in run][-1]
    assert (visiongraph.geometry.iou(last.boxes, SCENE.truth(49).boxes) > 0.5).tolist() == [[True]]
    assert searches not in run.node_seconds


@pytest.mark.parametrize(
    "swap",
    [
        "motion\nnodes: {moving: {type: parts/change, inputs: {image: small}}}",
        "girondel\nnodes: {reference: null, difference: {type: segment.background}}",
        "girondel\nnodes: {difference: {type: segment.change}}",
        "motion\nnodes:\n  empty: {type: image.reference, inputs: {image: colour}}\n"
        "  odds: {type: segment.difference, inputs: {image: colour, reference: empty}}\n"
        "  moving: {type: segment.markov, inputs: {mask: odds}}",
        *(
            f"parts/kalman-tracker\ninputs: {{detections: null, image: Image}}\nnodes:\n"
            f"  detections: {{type: parts/motion-detector, inputs: {{image: image}}}}\n  {change}"
            for change in (
                *(
                    f"overlap: {{type: associate.{cost}}}"
                    for cost in ("distance", "mahalanobis", "affinity")
                ),
                "overlap: {type: associate.proximity, params: {size_change: 2}}",
                "overlap: null\n  match: {type: associate.forward_backward, "
                "inputs: {tracks: predict, detections: detections}}",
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
