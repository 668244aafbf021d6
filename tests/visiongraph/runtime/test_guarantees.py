"""The seven guarantees of docs/reference/scheduler.md, in their order."""

import threading
import time
import weakref

import cv2
import numpy as np
import pytest
from threadpoolctl import threadpool_info

import visiongraph
from tests.support import Delay, add, chain, ys
from visiongraph import Frame, Node, NodeError, Param, as_node
from visiongraph.runtime.threads import cores

WORKERS = pytest.mark.parametrize("workers", [1, 2, 4])
PATIENCE = 20


@as_node
def slow(x: int, rng: np.random.Generator) -> int:
    time.sleep(rng.uniform(0, 0.002))
    return x


def side_by_side(first, second):
    nodes = f"a: {{type: {first}, inputs: {{x: x}}}}, b: {{type: {second}, inputs: {{x: x}}}}"
    return f"inputs: {{x: int}}\nnodes: {{{nodes}}}\noutputs: {{y: a, z: b}}"


@WORKERS
def test_1_inputs_share_a_frame_tag(load, workers):
    @as_node
    def meet(a: int, b: int, before: int | None, frame: Frame) -> tuple:
        return frame.index, a, b, before

    text = """
        inputs: {x: int}
        nodes:
          slow: {type: slow, inputs: {x: x}}
          late: {type: Delay, inputs: {x: x}}
          meet: {type: meet, inputs: {a: slow, b: late, before: previous(late)}}
        outputs: {y: meet}
    """
    results = load(text, slow, Delay, meet).run(range(30), workers=workers)
    assert ys(results) == [(i, i, i, i - 1 if i else None) for i in range(30)]


def test_2_tracks_are_byte_identical_with_any_number_of_workers(cli, here, sequence):
    for workers in (1, 2, 4):
        cli("run", "motion", sequence, "--out", workers, "--workers", workers, "--no-video")
    files = {(here / str(workers) / "tracks.txt").read_bytes() for workers in (1, 2, 4)}
    assert len(files) == 1
    assert files.pop().count(b"\n") > 20


def test_2_random_numbers_depend_on_the_seed_and_the_node_alone(load):
    class Draw(Node):
        def process(self, x: int, rng: np.random.Generator) -> float:
            return rng.random()

    graph = load(side_by_side("Draw", "Draw"), Draw)
    first, again, other = (
        list(graph.run(range(5), seed=s, workers=w)) for s, w in ((1, 1), (1, 4), (2, 1))
    )
    assert first == again != other
    assert first[0]["y"] != first[0]["z"]


def meeting():
    """A stateless node whose calls return only if two of them run at once."""
    barrier = threading.Barrier(2, timeout=PATIENCE)

    @as_node
    def meet(x: int) -> int:
        barrier.wait()
        time.sleep(0.002)
        return x

    return meet


def test_3_independent_nodes_overlap_within_one_frame(load):
    with load(side_by_side("meet", "meet"), meeting()).open(workers=2) as stream:
        assert [stream.push(x)[0]["z"] for x in range(5)] == list(range(5))


def test_3_frames_of_a_stateless_node_overlap(load):
    assert ys(load(chain("meet"), meeting()).run(range(8), workers=2)) == list(range(8))


def test_3_reading_overlaps_with_nodes(load):
    read_on = threading.Event()

    def source():
        yield 0
        read_on.set()
        yield 1

    class Wait(Node):
        def process(self, x: int) -> bool:
            return read_on.wait(PATIENCE)

    assert ys(load(chain("Wait"), Wait).run(source(), workers=2)) == [True, True]


def test_3_cheap_nodes_stay_on_the_callers_thread(load):
    @as_node
    def where(x: int) -> int:
        return threading.get_ident()

    threads = ys(load(chain("add", "add", "where"), add, where).run(range(2000), workers=4))
    assert threads.count(threading.get_ident()) > 1800


@WORKERS
def test_3_libraries_get_only_their_share_of_the_cores(load, workers):
    @as_node
    def look(x: int) -> tuple:
        blas = {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
        ours = [t for t in threading.enumerate() if t.name.startswith("visiongraph-w")]
        return cv2.getNumThreads(), blas, len(ours)

    before = cv2.getNumThreads()
    [(opencv, blas, threads)] = ys(load(chain("look"), look).run([0], workers=workers))
    assert opencv == (1 if workers == 1 else max(1, cores() // workers))
    assert blas <= {1}
    assert threads == (0 if workers == 1 else workers)
    assert cv2.getNumThreads() == before


@WORKERS
def test_4_frames_in_flight_are_bounded(load, workers):
    read = []
    source = (read.append(x) or x for x in range(100))
    results = load(chain("slow", "Delay"), slow, Delay).run(source, workers=workers)
    assert max(len(read) - result["y"] for result in results) <= 2 * workers + 3


@WORKERS
def test_4_a_value_is_freed_after_its_last_reader(load, workers):
    class Big:
        pass

    alive = weakref.WeakValueDictionary()

    @as_node
    def make(x: int) -> Big:
        big = alive[x] = Big()
        return big

    @as_node
    def use(x: Big, frame: Frame) -> int:
        return frame.index

    @as_node
    def after(x: int) -> bool:
        return x in alive

    graph = load(chain("make", "use", "after"), make, use, after)
    assert ys(graph.run(range(50), workers=workers)) == [False] * 50


@WORKERS
def test_5_a_file_loses_no_frame(load, sequence, workers):
    @as_node
    def dawdle(x: visiongraph.Image) -> int:
        time.sleep(0.002)
        return 0

    run = load(chain("dawdle", kind="Image"), dawdle).run(sequence, workers=workers)
    assert [result.frame.index for result in run] == list(range(50))
    assert run.dropped == 0


def test_5_a_live_source_keeps_the_newest_and_counts_the_rest(load):
    busy, all_sent = threading.Event(), threading.Event()

    def camera():
        yield 0
        busy.wait(PATIENCE)
        yield from range(1, 10)
        all_sent.set()

    @as_node
    def stall(x: int) -> int:
        busy.set()
        all_sent.wait(PATIENCE)
        return x

    run = load(chain("stall"), stall).run(camera(), live=True, fps=10, workers=1)
    results = list(run)
    assert [(r.frame.index, r["y"]) for r in results] == [(0, 0), (9, 9)]
    assert results[1].frame.dt == pytest.approx(0.9)
    assert run.dropped == 8


class Fail(Node):
    at: int = Param(5)
    finished = 0

    def process(self, x: int) -> int:
        if x == self.at:
            raise ValueError("no luck")
        return x

    def finish(self):
        Fail.finished += 1


@WORKERS
def test_6_an_exception_names_node_and_frame_and_earlier_frames_arrive(load, workers):
    finished, threads = Fail.finished, threading.active_count()
    run = load(chain("Fail", "slow"), Fail, slow).run(
        range(10**9), frames=slice(2, None), workers=workers
    )
    assert [next(run)["y"] for _ in range(3)] == [2, 3, 4]
    with pytest.raises(
        NodeError, match="node 'n0' failed on frame 5: ValueError: no luck"
    ) as caught:
        next(run)
    assert (caught.value.node, caught.value.frame) == ("n0", 5)
    assert Fail.finished == finished + 1
    assert threading.active_count() <= threads


def test_6_a_failure_does_not_wait_for_a_silent_source(load):
    released = threading.Event()

    def source():
        time.sleep(0.01)
        yield 5
        released.wait(PATIENCE)
        released.set()

    with pytest.raises(NodeError):
        list(load(chain("slow", "Fail"), slow, Fail).run(source(), workers=2))
    assert not released.is_set()
    released.set()


def test_6_holding_back_more_than_the_window_cannot_deadlock(load):
    graph = load(chain("Delay", "Delay"), Delay, params={"n0.hold_back": 40, "n1.hold_back": 70})
    assert ys(graph.run(range(200), workers=2)) == list(range(200))


def test_7_only_nodes_that_are_read_run_and_writers_always_do(load, here):
    class Write(Node):
        def process(self, x: int) -> None:
            (self.folder / str(x)).touch()

    text = """
        inputs: {x: int}
        nodes:
          unread: {type: Fail, inputs: {x: x}}
          more:   {type: add, inputs: {x: x}, params: {plus: 1}}
          write:  {type: Write, inputs: {x: more}}
        outputs: {}
    """
    graph = load(text, Fail, add, Write)
    assert len(list(graph.run([5, 6], folder="out"))) == 2
    assert sorted(path.name for path in (here / "out").iterdir()) == ["6", "7"]
    with pytest.raises(NodeError, match="'unread'"):
        list(graph.run([5], folder="out", taps=["unread"]))
