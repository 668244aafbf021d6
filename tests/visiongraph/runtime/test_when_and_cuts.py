"""Nodes that run only on some frames, and graphs that start afresh at a cut."""

import random
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Delay, add, svg_texts, ys
from visiongraph import Detections, Frame, GraphError, Node, Param, Tracks, as_node

BOX = [[0, 0, 10, 30]]


@as_node
def has_bit(x: int, bit: int = Param(0)) -> bool:
    return bool(x >> bit & 1)


class Collect(Node):
    """All that it was given since the last cut, each with its time step."""

    def start(self):
        self.after_cut()

    def after_cut(self):
        self.seen = ()

    def process(self, x: int, frame: Frame) -> tuple | None:
        time.sleep(random.choice([0, 0.0005]))
        self.seen += ((x, round(frame.dt)),)
        return self.seen


@as_node
def find(x: int) -> Detections:
    return Detections(BOX, [x])


@as_node
def sure(detections: Detections) -> Detections:
    return Detections(detections.boxes[detections.scores > 2])


@as_node
def place(x: int) -> Tracks:
    return Tracks([[x, 0, 200, 30]], [1])


@as_node
def shift(tracks: Tracks) -> Tracks:
    return tracks.with_columns(boxes=tracks.boxes + 100)


NODES = has_bit, Collect, add, Delay, find, sure, place, shift
HEAD = """
inputs: {x: int}
nodes:
  odd: {type: has_bit, inputs: {x: x}}
  cut: {type: has_bit, inputs: {x: x}, params: {bit: 3}}
"""


def run(load, nodes, values, cuts="null", **options):
    text = f"{HEAD}  {nodes}\ncuts: {cuts}\noutputs: {{y: y}}"
    return ys(load(text, *NODES).run(values, fps=1, **options))


@settings(max_examples=60)
@given(st.lists(st.integers(0, 9), max_size=25), st.integers(1, 4))
def test_a_node_runs_when_told_and_at_cuts_on_any_number_of_workers(load, values, workers):
    expected, seen, last = [], (), -1
    for index, x in enumerate(values):
        runs = x % 2 or x >= 8
        if runs:
            seen, last = (*(() if x >= 8 else seen), (x, index - last)), index
        expected.append(seen if runs else None)
    node = "y: {type: Collect, inputs: {x: x}, when: odd}"
    assert run(load, node, values, "cut", workers=workers) == expected


def test_a_value_that_cannot_be_absent_is_repeated(load):
    assert run(load, "y: {type: add, inputs: {x: x}, when: odd}", [2, 4, 3, 6, 5]) == [
        2,
        2,
        3,
        3,
        5,
    ]


def test_skipped_detections_differ_from_none_found_also_after_a_filter(load):
    nodes = (
        "found: {type: find, inputs: {x: x}, when: odd}\n"
        "  y: {type: sure, inputs: {detections: found}}"
    )
    found = run(load, nodes, [1, 2, 3])
    assert [(len(own), own.looked) for own in found] == [(0, True), (0, False), (1, True)]


def test_tracks_pass_through_a_step_that_is_skipped(load):
    nodes = (
        "made: {type: place, inputs: {x: x}}\n  y: {type: shift, inputs: {tracks: made}, when: odd}"
    )
    assert [tracks.boxes[0, 0] for tracks in run(load, nodes, [1, 2, 3, 4])] == [101, 2, 103, 4]


def test_a_loop_inside_a_skipped_subgraph_goes_from_run_to_run(load, here):
    (here / "sum.yaml").write_text(
        "inputs: {x: int}\nnodes: {sum: {type: add, inputs: {x: x, y: previous(previous(sum))}}}\n"
        "outputs: {out: sum}"
    )
    sums = run(load, "y: {type: ./sum.yaml, inputs: {x: x}, when: odd}", [1, 2, 3, 2, 2, 5, 7])
    assert sums == [1, 1, 3, 3, 3, 6, 10]


def test_previous_gives_nothing_after_a_cut(load):
    node = "y: {type: add, inputs: {x: x, y: previous(y)}}"
    assert run(load, node, [1, 2, 8, 1], "cut") == [1, 3, 8, 9]
    assert run(load, node, [1, 2, 8, 1]) == [1, 3, 11, 12]


def test_a_node_may_go_by_its_own_last_word(load):
    nodes = (
        "y: {type: add, inputs: {x: x}, when: previous(again)}\n"
        "  again: {type: has_bit, inputs: {x: y}}"
    )
    assert run(load, nodes, [1, 3, 4, 5, 7]) == [1, 3, 4, 4, 4]


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ("y: {type: add, inputs: {x: x}, when: x}", "`when` takes bool, but 'x' gives int.*every"),
        ("y: {type: add, inputs: {x: x}, when: od}", "Did you mean 'odd'"),
        ("y: {type: Delay, inputs: {x: x}, when: odd}", "must see every frame"),
        ("y: {type: has_bit, inputs: {x: x}, when: y}", "previous"),
        (
            "t: {type: place, inputs: {x: x}}\n  d: {type: find, inputs: {x: x}}\n"
            "  c: {type: associate.overlap, inputs: {tracks: t, detections: d}, when: odd}\n"
            "  y: {type: associate.assign, inputs: {costs: c}}",
            "Give node 'y' the same `when: odd",
        ),
    ],
)
def test_mistakes_are_refused_before_the_run(load, nodes, cause):
    with pytest.raises(GraphError, match=cause):
        run(load, nodes, [])


def test_the_cache_tells_a_node_with_when_from_one_without(load, here, sequence):
    text = (
        "inputs: {image: Image}\nparams: {rate: 2}\nnodes:\n"
        "  look: {type: schedule.every, params: {rate: $rate}}\n"
        "  y: {type: parts/motion-detector, inputs: {image: image}, when: look}\noutputs: {y: y}"
    )

    def looks(rate):
        graph = load(text, params={"rate": rate})
        return sum(found.looked for found in ys(graph.run(sequence, cache=here / "cache")))

    assert [looks(2), looks(5), looks(2)] == [10, 25, 10]


def test_the_diagram_names_the_link(load):
    graph = load(
        f"{HEAD}  y: {{type: add, inputs: {{x: x}}, when: odd}}\noutputs: {{y: y}}", *NODES
    )
    assert any("when" in text for text in svg_texts(graph._repr_svg_()))
