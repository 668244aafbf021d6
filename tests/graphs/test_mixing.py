import pytest

import visiongraph
from benchmarks.accuracy.mixing import DETECTORS, MANAGERS, TRACKERS, mixed
from visiongraph import GraphError
from visiongraph.scene import Scene, Walker

FRAMES = 50
SCENE = Scene([Walker([(0.3, -20, 150), (4, 300, 150)], 90)], frames=50, size=(320, 180), fps=15)


@pytest.mark.parametrize("detector", DETECTORS)
def test_every_detector_feeds_every_tracker(data, detector):
    scores = {tracker: mixed(detector, tracker, "hits", FRAMES)[0] for tracker in TRACKERS}
    assert [t for t, s in scores.items() if s["IDF1"] < 40] == []


@pytest.mark.parametrize("manager", MANAGERS)
def test_every_manager_runs_every_tracker(data, manager):
    scores = {tracker: mixed("edgelet", tracker, manager, FRAMES)[0] for tracker in TRACKERS}
    assert [tracker for tracker, s in scores.items() if s["IDF1"] < 60] == []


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
