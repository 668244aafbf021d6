"""Nodes as functions, alone and inside other nodes."""

import gc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from visiongraph import (
    Detections,
    Frame,
    Image,
    InputError,
    Node,
    NodeError,
    Param,
    Tracks,
    as_function,
    as_node,
    run_node,
)
from visiongraph.node.registry import installed_specs
from visiongraph.node.user_files import import_file
from visiongraph.storage.cache import digests
from visiongraph_nodes.track import KalmanPredict

TRACK = Tracks([[0, 0, 40, 100]], [1])
EVENTS = []


class Count(Node):
    def start(self):
        self.calls = 0
        EVENTS.append("start")

    def process(self) -> int:
        self.calls += 1
        self.warn("counting")
        return self.calls

    def after_cut(self):
        self.calls = 0

    def finish(self):
        EVENTS.append("finish")
        self.add_to_report("Calls", str(self.calls))


class Clock(Node):
    stateless = True

    def start(self):
        EVENTS.append("start")

    def process(self, frame: Frame) -> Frame:
        return frame


count, clock = as_function(Count), as_function(Clock)


class Counting(Node):
    def process(self, detections: Detections) -> int:
        return count()


@pytest.fixture(autouse=True)
def no_events():
    gc.collect()
    EVENTS.clear()


def pushed(nodes, classes, frames=3, workers=1, extra=""):
    text = f"inputs: {{detections: Detections}}\nnodes: {nodes}\noutputs: {{a: a, b: b}}\n{extra}"
    Path("calls.yaml").write_text(text)
    with visiongraph.load("calls.yaml", nodes=classes).open(workers=workers) as stream:
        return [r for _ in range(frames) for r in stream.push(Detections.empty())]


def both(kind, more=""):
    node = f"{{type: {kind}, inputs: {{detections: detections}}}}"
    return f"{{a: {node}, b: {node}{more}}}"


def test_a_call_gives_what_the_node_gives_on_a_frame():
    predict = as_function("track.kalman_predict", acceleration=0.5)
    (expected,) = run_node(KalmanPredict(acceleration=0.5), [{"tracks": TRACK}], fps=10)
    assert predict(tracks=TRACK, dt=0.1) == predict(TRACK, frame=Frame(7, 3, 0.1)) == expected
    assert predict(TRACK) != expected
    assert not any("kalman" in name for name in predict(TRACK).public().columns)


def test_every_installed_node_becomes_a_function():
    for name, spec in installed_specs().items():
        try:
            spec.cls()
        except (TypeError, ValueError):
            with pytest.raises(InputError, match=name):
                as_function(name)
        else:
            assert repr(as_function(name)).startswith(f"{name}(")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: as_function("track.kalman_predikt"), "Did you mean 'track.kalman_predict'"),
        (lambda f: as_function("bytetrack"), "visiongraph.load"),
        (lambda f: as_function(KalmanPredict()), "name of a node type or a node's class"),
        (
            lambda f: as_function("track.kalman_predict", accelration=1),
            "Did you mean 'acceleration'",
        ),
        (lambda f: as_function("track.kalman_predict", acceleration=0), "takes float, > 0"),
        (lambda f: f(track=TRACK), "Did you mean 'tracks'"),
        (lambda f: f(TRACK, acceleration=1), "It is a parameter"),
        (lambda f: f(), "needs a value for input 'tracks'"),
        (lambda f: f(None), "not None"),
        (lambda f: f(Detections.empty()), "takes Tracks, not Detections"),
        (lambda f: f(TRACK, tracks=TRACK[:0]), "twice"),
        (lambda f: f(TRACK, Frame(0, 0, 1)), "as `frame=`"),
        (lambda f: f(TRACK, None, 0.1), "3 values"),
        (lambda f: f(TRACK, dt=-1), "seconds above 0"),
        (lambda f: f(TRACK, frame=3), "either a Frame"),
        (lambda f: as_function("track.kalman_correct")(TRACK), "needs a column 'kalman_mean'"),
        (lambda f: as_function("image.blur")(np.zeros((9, 9))), "is not uint8"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(as_function("track.kalman_predict"))


def test_arrays_stand_for_pictures_and_stay_writable():
    mask = np.zeros((60, 80), np.uint8)
    mask[10:40, 20:50] = 255
    assert as_function("detect.contours")(mask).boxes.tolist() == [[20, 10, 50, 40]]
    assert isinstance(as_function("image.blur")(mask), Image)
    assert mask.flags.writeable


def test_lists_and_arrays_may_differ_from_call_to_call():
    @as_node
    def total(picture: np.ndarray, *numbers: int) -> int:
        return int(picture.sum()) + sum(numbers)

    add, ones = as_function(total), np.ones((2, 2), np.uint8)
    assert [add(ones, [1]), add(Image(ones), [1, 2, 3]), add(ones, 2)] == [5, 10, 6]


def test_a_node_that_looks_ahead_gives_the_results_that_are_due():
    class Late(Node):
        hold_back: int = Param(1)
        held = ()

        def process(self, number: int) -> Iterator[int]:
            yield from self.held
            self.held = [number]

        def flush(self) -> Iterator[int]:
            yield from self.held

    late = as_function(Late)
    assert [late(1), late(2), late.flush()] == [[], [1], [2]]


def test_it_starts_on_first_use_and_is_finished_once():
    with as_function(Count) as counter:
        assert EVENTS == []
        assert [counter(), counter()] == [1, 2]
    assert EVENTS == ["start", "finish"]
    assert counter() == 1
    del counter
    assert EVENTS == ["start", "finish"] * 2


def test_calls_with_dt_are_counted_as_frames():
    tick = as_function(Clock)
    assert [tick(dt=0.5), tick(dt=2)] == [Frame(0, 0, 0.5), Frame(1, 2, 2)]


def test_each_calling_node_has_its_own_instance_in_each_run(here, caplog):
    for _ in range(2):
        results = pushed(both("Counting"), [Counting])
        assert [(r["a"], r["b"]) for r in results] == [(1, 1), (2, 2), (3, 3)]
    assert EVENTS == ["start", "start", "finish", "finish"] * 2
    assert caplog.messages == ["node 'a': counting"] * 2


def test_a_called_node_hears_of_cuts(here):
    @as_node
    def third(detections: Detections, frame: Frame) -> bool:
        return frame.index == 2

    class Forgetting(Counting):
        def after_cut(self):
            pass

    nodes = both("Forgetting", ", cut: {type: third, inputs: {detections: detections}}")
    results = pushed(nodes, [Forgetting, third], frames=4, extra="cuts: cut")
    assert [r["a"] for r in results] == [1, 2, 1, 2]


def test_a_called_node_reports_through_its_caller_and_is_finished_after_a_failure():
    class Failing(Counting):
        def start(self):
            raise ValueError(count())

    node = Counting()
    run_node(node, [{"detections": Detections.empty()}] * 2)
    assert [found.text for found in node._run_findings] == ["2"]
    with pytest.raises(NodeError):
        run_node(Failing(), [])
    assert EVENTS == ["start", "finish"] * 2


def test_a_stateless_node_calls_one_instance_from_many_threads(here):
    @as_node
    def timed(detections: Detections, frame: Frame) -> tuple:
        np.sort(np.random.default_rng(0).random(100_000))  # Heavy enough for the workers.
        return clock(frame=frame).index, clock(dt=1).index

    Path("det.txt").write_text("".join(f"{n},-1,1,1,9,9,1\n" for n in range(1, 41)))
    pushed(both("timed"), [timed], frames=0)
    results = visiongraph.load("calls.yaml", nodes=[timed]).run("det.txt", fps=25, workers=4)
    assert [r["a"] for r in results] == [(n, 0) for n in range(40)]
    assert EVENTS == ["start", "start"]


def test_inside_a_node_state_and_time_are_never_guessed():
    @as_node
    def counted() -> int:
        return count()

    @as_node
    def untimed() -> Frame:
        return clock()

    with pytest.raises(TypeError, match="keeps state, but is stateless itself"):
        run_node(counted(), [{}])
    with pytest.raises(InputError, match="needs the time"):
        run_node(untimed(), [{}])


def test_the_cache_notices_a_change_in_a_called_node(here, monkeypatch):
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(digests, "node_packages", lambda: ["acme_nodes"])
    node = "from visiongraph import *\nclass Mine(Node):\n    def process(self) -> int: return {}\n"
    Path("calls.py").write_text(node.format("as_function('acme.one')()"))
    Path("plain.py").write_text(node.format("1"))
    classes = [import_file(Path(name)).Mine for name in ("calls.py", "plain.py")]
    keys = []
    for code in ("one = 1", "one = 22"):
        Path("acme_nodes.py").write_text(code)
        digests._package_digest.cache_clear()
        keys.append([digests.code_digest(cls) for cls in classes])
    assert [before != after for before, after in zip(*keys, strict=True)] == [True, False]
