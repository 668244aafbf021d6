from typing import NamedTuple

import numpy as np
import pytest

import visiongraph
from tests.support import Delay, add, chain, ys
from visiongraph import Detections, Image, InputError, Node, NodeError, Status, as_node
from visiongraph.scene import random_scene


def test_pull_and_push_agree_and_runs_share_no_state():
    frames = list(random_scene(1, people=2, frames=30, size=(160, 90), fps=10))
    graph = visiongraph.load("motion")
    with graph.open(fps=10) as first, graph.open(fps=10) as second:
        pushed = [(*first.push(frame), *second.push(frame)) for frame in frames]
    assert [(result, result) for result in graph.run(frames, fps=10)] == pushed
    assert pushed[-1][0]["tracks"].ids.min() >= 1


def test_taps_show_tentative_tracks_and_outputs_do_not(sequence):
    results = list(visiongraph.load("motion").run(sequence, taps=["tracker"]))
    assert any(Status.TENTATIVE in result.taps["tracker"].status for result in results)
    assert {status for result in results for status in result["tracks"].status} == {
        Status.CONFIRMED
    }


def test_push_gives_held_results_later(load):
    stream = load(chain("Delay"), Delay).open()
    assert [ys(stream.push(x)) for x in range(3)] == [[], [], [0]]
    assert ys(stream.close()) == [1, 2]
    with pytest.raises(InputError, match="closed"):
        stream.push(3)


def test_push_takes_the_callers_times(load):
    with load(chain("add"), add).open() as stream:
        assert [stream.push(0, time=t)[0].frame.dt for t in (5, 5.5)] == [1 / 25, 0.5]
        with pytest.raises(InputError, match="time must advance"):
            stream.push(0, time=5.5)


@pytest.mark.parametrize("workers", [1, 3])
def test_leaving_the_loop_finishes_the_nodes(load, workers):
    events = []

    class Hooks(Node):
        def start(self):
            events.append("start")

        def process(self, x: int) -> int:
            return x

        def finish(self):
            events.append("finish")

    for _ in load(chain("Hooks"), Hooks).run(range(100), workers=workers):
        break
    assert events == ["start", "finish"]


class Pair(NamedTuple):
    kept: Detections
    count: int


@pytest.mark.parametrize(
    ("annotation", "value", "message"),
    [
        (Detections, None, "port 'out' must be Detections, but it returned nothing"),
        (Detections, [], "port 'out' must be Detections, but it returned list"),
        (Pair, Pair(Detections.empty(), "3"), "port 'count' must be int, but it returned str"),
        (Pair, None, "Pair with ports kept, count"),
    ],
)
def test_a_wrong_result_names_the_node_and_its_port(load, annotation, value, message):
    @as_node
    def wrong(x: int) -> annotation:
        return value

    text = chain("wrong").replace("y: n0", "y: n0.kept" if annotation is Pair else "y: n0")
    with pytest.raises(NodeError, match=f"node 'n0' failed on frame 0: .*{message}"):
        list(load(text, wrong).run([1]))


def test_a_plain_array_on_an_edge_is_read_only(load):
    @as_node
    def make(x: int) -> np.ndarray:
        return np.zeros(2)

    @as_node
    def scribble(x: np.ndarray) -> int:
        x[0] = 1

    with pytest.raises(NodeError, match="read-only"):
        list(load(chain("make", "scribble"), make, scribble).run([1]))


def test_a_node_cannot_change_what_it_has_returned(load):
    class Count(Node):
        def start(self):
            self.seen, self.buffer = [], np.zeros((4, 4), bool)

        def process(self, x: int) -> list:
            self.seen.append(x)
            return self.seen

    class Refill(Count):
        def process(self, x: int) -> visiongraph.Mask:
            self.buffer[:] = x
            return visiongraph.Mask(self.buffer[1:])

    assert ys(load(chain("Count"), Count).run([1, 2])) == [[1], [1, 2]]
    with pytest.raises(NodeError, match="read-only"):
        list(load(chain("Refill"), Refill).run([0, 1]))


def test_a_failure_on_the_first_previous_value_gets_a_hint(load):
    with pytest.raises(NodeError, match="gives None on the first frame"):
        list(load(chain("add").replace("{x: x}", "{x: previous(x)}"), add).run([1]))


def test_grey_bgra_strided_and_reused_arrays_give_the_same_frames(load):
    graph = load(chain(kind="Image"))
    grey = [np.full((4, 6), level, np.uint8) for level in range(10)]
    buffer = np.zeros((4, 6, 3), np.uint8)
    for source in (
        grey,
        [np.dstack([g] * 4) for g in grey],
        [np.dstack([g] * 3)[::-1] for g in grey],
        (buffer.fill(level) or buffer for level in range(10)),
    ):
        images = ys(graph.run(source, workers=2))
        assert [image.pixels.tolist() for image in images] == [
            np.dstack([g] * 3).tolist() for g in grey
        ]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([np.zeros((4, 4, 3))], {}, "must be uint8"),
        ([None], {}, "takes Image, but was given None"),
        (3.5, {}, "a path or an iterable"),
        ([], {"frames": (0, 3)}, "must be a slice"),
        ([], {"fps": 0}, "positive"),
        ([], {"workers": 0}, "workers must be"),
        ([], {"seed": -1}, "seed must be"),
        ([], {"inputs": {"z": []}}, "no input 'z'"),
        (iter([]), {"frames": slice(-3, None)}, "no length"),
    ],
)
def test_bad_arguments_are_explained(load, source, options, message):
    with pytest.raises(InputError, match=message):
        list(load(chain(kind="Image")).run(source, **options))


def test_a_further_input_of_another_size_gets_its_scale(load):
    graph = load("inputs: {x: Image, zone: Mask}\nnodes: {}\noutputs: {y: zone}")
    frames = [Image(np.zeros((8, 12), np.uint8))] * 2
    zone = np.ones((4, 3), bool)
    assert [mask.scale for mask in ys(graph.run(frames, inputs={"zone": zone}))] == [
        (0.25, 0.5)
    ] * 2
    with pytest.raises(InputError, match="ends before"):
        list(graph.run(frames, inputs={"zone": [zone]}))
    with pytest.raises(InputError, match="also needs its input 'zone'"):
        graph.run(frames)
