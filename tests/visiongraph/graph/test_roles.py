"""Roles, settings that go down to the parts, and changes inside a part."""

from pathlib import Path

import numpy as np
import pytest

import visiongraph
from visiongraph import Detections, GraphError, Image, Mask, Node, Param, Tracks
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.graph.entries import items_in
from visiongraph.graph.file import read_graph_file
from visiongraph.scene import Scene, Walker

SCENE = Scene([Walker([(0.3, -20, 150), (4, 300, 150)], 90)], frames=40, size=(320, 180), fps=15)
RECOMMENDED = [
    n for n, path in installed_graphs().items() if read_graph_file(path, []).group == "start here"
]


def built(text, **settings):
    Path("graph.yaml").write_text(text)
    return build_graph("graph.yaml", settings)


def source(graph, node, port):
    return str(graph.sources(graph.nodes[node]).get(port))


@pytest.mark.parametrize("name", RECOMMENDED)
def test_a_recommended_graph_is_a_few_nodes_and_numbers(name):
    file = read_graph_file(installed_graphs()[name], [])
    settings = [item for entry in file.nodes.values() for item in entry.settings]
    own = [
        item
        for item in (*settings, *file.params.values())
        if item.place.origin == str(file.paths[-1])
    ]
    numbers = [i for item in own for i in items_in(item) if type(i.value) in (int, float)]
    assert len(build_graph(name).top_blocks) <= 8
    assert len(numbers) <= 10


@pytest.mark.parametrize(
    "graph", ["track-people", "track-faces", "count", "people", "faces", "mix"]
)
def test_another_tracker_leaves_nothing_of_the_old_one(graph):
    swapped = build_graph(graph, {"tracker": "bytetrack"})
    # The graph's own `min_score` suits its detector, and goes to any tracker.
    handed = {name: value for name, value in swapped.params.items() if name == "min_score"}
    alone = build_graph("bytetrack", handed)
    inside = {n.name.removeprefix("tracker/"): n.params for n in swapped.nodes_in("tracker")}
    assert inside == {name: node.params for name, node in alone.nodes.items()}


def test_a_setting_reaches_whichever_detector_takes_it():
    for detector in ("parts/zoom-detector", "parts/yolo-detector", "detect.yolo"):
        for settings, classes in (({}, []), ({"classes": ["car"]}, ["car"])):
            graph = build_graph("track-objects", {"detector": detector, **settings})
            models = [n for n in graph.nodes_in("detector") if n.type_name == "detect.yolo"]
            assert models
            assert all(node.params["classes"] == classes for node in models)


def test_a_setting_goes_through_subgraphs_that_do_not_declare_it(here):
    wrapper = (
        "inputs: {image: Image}\nnodes: {a: {type: %s, inputs: {image: image}}}\n"
        "outputs: {tracks: a}"
    )
    Path("middle.yaml").write_text(wrapper % "track-people")
    graph = built(
        wrapper % "./middle.yaml", return_seconds=60, looks=2, matcher="parts/byte-matcher"
    )
    assert graph.nodes["a/a/refine/join"].params["return_seconds"] == 60
    assert graph.nodes["a/a/pace/clock"].params["rate"] == 2
    assert "a/a/tracker/matcher/low" in graph.nodes


@pytest.mark.parametrize(
    ("graph", "settings", "words"),
    [
        ("count", {"tracker": "motion", "classes": ["car"]}, "takes 'classes'"),
        ("count", {"tracker": "motion", "looks": 3}, "takes 'looks'"),
        ("count", {"tracker": "motion", "detector": "parts/yolo-detector"}, "takes 'detector'"),
        ("count", {"tracker": "motion", "refine/fill.max_way": 1}, "'motion' stands in for it"),
        ("track-people", {"tracker": "sort", "reid": "a.onnx"}, "takes 'reid'"),
        ("track-people", {"tracker": "parts/condensation-tracker", "looks": 3}, "every frame"),
        ("track-people", {"tracker": "parts/yolo-detector"}, "does not fit the role `tracker`"),
        ("track-people", {"manager": "manage.given"}, "needs the column 'given'"),
        ("track-people", {"clases": ["car"]}, "'clases'.* Did you mean '(detector.)?classes'"),
        ("track-people", {"tracker/manag.keep_seconds": 1}, "Did you mean 'tracker/manage'"),
        ("track-people", {"in_view.layout": "yolov5"}, "is now 'detector/in_view'"),
    ],
)
def test_a_setting_that_would_change_nothing_is_refused(graph, settings, words, here):
    with pytest.raises(GraphError, match=words):
        build_graph(graph, settings)
    if not any("." in name for name in settings):
        with pytest.raises(GraphError, match=words):
            visiongraph.load({"extends": graph, "params": settings})


@pytest.mark.parametrize(
    ("entry", "settings"),
    [
        ("tracker/manage: {params: {min_score: 0.9}}", {"min_score": 0.3}),
        ("tracker: {type: bytetrack}", {"tracker": "sort"}),
    ],
)
def test_a_setting_that_a_variant_overrides_is_refused_with_that_line(entry, settings, here):
    with pytest.raises(GraphError, match=r"graph.yaml:3:\d+ sets it for node 'tracker"):
        built(f"extends: track-people\nnodes:\n  {entry}", **settings)


def test_track_people_asks_any_detector_for_people_only():
    graph = build_graph("track-people", {"detector": "detect.yolo", "model": "yolox-nano"})
    assert graph.nodes["detector"].params["classes"] == ["person"]


def test_a_whole_graph_stands_in_for_detector_pace_and_refiner():
    graph = build_graph("count", {"tracker": "track-people", "looks": 3, "model": "yolox-s"})
    assert not {"detector", "pace", "refine"} & graph.top_blocks.keys()
    assert graph.nodes["tracker/pace/clock"].params["rate"] == 3
    assert graph.nodes["tracker/detector/in_view"].params["model"] == "yolox-s"
    assert graph.nodes["tracker/detector/in_view"].params["classes"] == ["person"]
    assert source(graph, "lines", "tracks") == "tracker/refine/fill"


class Finder(Node):
    """Gives the truth, and notes the frames on which it ran and the tracks that it got."""

    def start(self) -> None:
        self.calls = 0

    def process(self, image: Image, frame: visiongraph.Frame, tracks: Tracks) -> Detections:
        self.calls += 1
        return Detections(SCENE.truth(frame.index).boxes, 0.9, known=len(tracks), call=self.calls)


@pytest.mark.parametrize(
    ("tracker", "is_paced"), [("parts/tracker", True), ("parts/condensation-tracker", False)]
)
def test_the_detector_gets_the_tracks_and_the_pace_yields_where_it_must(tracker, is_paced):
    graph = visiongraph.load(
        "track-people", {"detector": Finder, "tracker": tracker, "look_ahead": 0}
    )
    last = list(graph.run(SCENE, fps=15))[-1]["tracks"]
    assert last["known"].tolist() == [1]
    assert last["call"].item() < 20 if is_paced else last["call"].item() == 40


def test_the_tracker_gets_the_detectors_mask_and_map_where_both_have_them():
    evidence = {"manager": "manage.evidence"}
    graph = build_graph("mix", {"detector": "parts/motion-detector", **evidence})
    assert source(graph, "tracker/manage", "mask") == "detector/clean"
    graph = build_graph("mix", {"detector": "parts/yolo-detector", **evidence})
    assert source(graph, "tracker/manage", "mask") == "None"
    graph = build_graph(
        "mix", {"detector": "parts/wavelet-detector", "tracker": "parts/condensation-tracker"}
    )
    assert source(graph, "tracker/motion/chances", "probabilities") == "detector/map"


def test_a_variant_changes_rewires_replaces_adds_and_drops_inside_a_part(here):
    Path("mine.py").write_text(
        "from visiongraph import Costs\n"
        "def halved(costs: Costs) -> Costs:\n    return Costs(costs.matrix / 2)"
    )
    graph = built(
        """
        extends: track-people
        imports: [./mine.py]
        params: {patience: 7}
        nodes:
          grey: {type: image.colour, inputs: {image: image}, params: {space: grey}}
          tracker/manage: {params: {keep_seconds: $patience}}
          tracker/motion/camera: {inputs: {image: grey}}
          tracker/matcher/likeness: {type: associate.overlap}
          tracker/matcher/half: {type: halved, inputs: {costs: likeness}}
          tracker/matcher/same_class: {inputs: {costs: half}}
          refine/smooth: null
        """
    )
    assert graph.nodes["tracker/manage"].params["keep_seconds"] == 7
    assert graph.nodes["tracker/manage"].params["sure_score"] == 0.8
    assert source(graph, "tracker/motion/camera", "image") == "grey"
    assert source(graph, "tracker/matcher/likeness", "tracks") == "tracker/motion/bank"
    assert source(graph, "tracker/matcher/half", "costs") == "tracker/matcher/likeness"
    assert source(graph, "refine/fill", "tracks") == "refine/confirm"


def test_a_built_in_graphs_constants_lapse_with_their_type_and_a_users_do_not(here):
    graph = build_graph("track-people", {"manager": "manage.probability"})
    assert graph.nodes["tracker/manage"].params["keep_seconds"] == 3
    text = "extends: track-people\nnodes: {tracker/manage: {params: {sure_score: 0.7}}}"
    with pytest.raises(GraphError, match="has no parameter 'sure_score'"):
        built(text, manager="manage.probability")


class Nowhere(Node):
    fill: int = Param(0)

    def process(self, image: Image) -> Mask:
        return Mask(np.full(image.pixels.shape[:2], self.fill))


def test_the_edgelet_detector_searches_only_in_its_mask(here):
    text = {
        "inputs": {"image": "Image"},
        "nodes": {
            "where": {"type": Nowhere, "inputs": {"image": "image"}},
            "detector": {
                "type": "parts/edgelet-detector",
                "inputs": {"image": "image", "mask": "where"},
            },
        },
        "outputs": {"found": "detector"},
    }
    counts = [
        len(
            next(iter(visiongraph.load(text, {"where.fill": fill}).run([SCENE.image(30)])))["found"]
        )
        for fill in (0, 1)
    ]
    assert counts[0] == 0 < counts[1]


@pytest.mark.parametrize("version", ["", "version: 2\n"])
def test_an_old_variant_gives_what_its_new_spelling_does(version, here):
    old = built(
        version
        + """extends: track-people
params: {device: cpu, looks: 3}
nodes:
  tracker: {type: refine.scale, inputs: {tracks: smooth}}
  manage: {type: manage.hits, params: {keep_seconds: 9}}
  in_view: {params: {model: $model, layout: yolox}}
  look: {params: {extra: 0}}
  fill: {inputs: {tracks: tracker}}
outputs: {online: manage}"""
    )
    new = built(
        """extends: track-people
params: {looks: 3}
nodes:
  my-tracker: {type: refine.scale, inputs: {tracks: refine/smooth}}
  tracker/manage: {params: {keep_seconds: 9}}
  detector/in_view: {params: {layout: yolox}}
  pace/clock: {params: {extra: 0}}
  refine/fill: {inputs: {tracks: my-tracker}}
outputs: {online: tracker/manage}"""
    )
    assert old.resolved()["nodes"] == new.resolved()["nodes"]
    assert old.resolved()["outputs"] == new.resolved()["outputs"]


def test_a_new_node_may_have_a_name_that_an_old_one_had(here):
    graph = built(
        "extends: track-people\nnodes: {smooth: {type: refine.smooth, inputs: {tracks: refine}}}"
    )
    assert source(graph, "smooth", "tracks") == "refine/fill"


def test_an_old_tracker_of_the_users_still_gets_the_detectors_mask(here):
    Path("old.yaml").write_text(
        "extends: parts/kalman-tracker\nparams: {manager: manage.evidence}\n"
        "nodes: {overlap: {params: {buffer: 1}}, "
        "manage: {optional_inputs: {mask: detector_mask, no: image}}}"
    )
    graph = build_graph("mix", {"detector": "parts/motion-detector", "tracker": "./old.yaml"})
    assert source(graph, "tracker/manage", "mask") == "detector/clean"
    assert graph.nodes["tracker/matcher/overlap"].params["buffer"] == 1


@pytest.mark.parametrize("manager", ["hits", "evidence", "confidence", "probability"])
def test_every_manager_gives_tracks_in_track_people(manager):
    settings = {"detector": Finder, "manager": f"manage.{manager}", "look_ahead": 0}
    *_, last = visiongraph.load("track-people", settings).run(SCENE, fps=15)
    assert len(last["tracks"]) == 1
