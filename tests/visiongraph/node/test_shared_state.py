"""No value that can change is shared between nodes, frames or runs."""

import copy
import json
import queue
import shutil
from collections import OrderedDict, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Delay, chain, ys
from visiongraph import Detections, Node, NodeError, Param, as_node, run_node
from visiongraph.node.copies import private_copy

SO_FAR = [[0], [0, 1], [0, 1, 2], [0, 1, 2, 3]]


@dataclass
class Trail:
    points: list[int] = field(default_factory=list)


class Plain:
    def __init__(self, points):
        self.points = points


WRAPPERS = {
    "dict": (lambda seen: {"a": seen}, lambda value: value["a"]),
    "tuple": (lambda seen: (1, [seen]), lambda value: value[1][0]),
    "ordered": (lambda seen: OrderedDict(a=seen), lambda value: value["a"]),
    "default": (lambda seen: defaultdict(lambda: 0, a=seen), lambda value: value["a"]),
    "proxy": (lambda seen: MappingProxyType({"a": seen}), lambda value: value["a"]),
    "dataclass": (Trail, lambda value: value.points),
    "object": (Plain, lambda value: value.points),
    "cells": (lambda seen: np.array([seen, None], object), lambda value: value[0]),
    "column": (
        lambda seen: Detections([[0, 0, 1, 1]] * 2, trail=np.array([seen, None], object)),
        lambda value: value["trail"][0],
    ),
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("kind", WRAPPERS)
def test_a_result_stays_as_it_was_returned(load, kind, workers):
    wrap, unwrap = WRAPPERS[kind]

    class Keeper(Node):
        def start(self):
            self.seen = []

        def process(self, x: int) -> Any:
            self.seen.append(x)
            return wrap(self.seen)

    results = ys(load(chain("Keeper"), Keeper).run(range(4), workers=workers))
    assert [unwrap(value) for value in results] == SO_FAR


def test_an_array_inside_a_result_can_be_filled_again():
    class Counter(Node):
        def start(self):
            self.counts = np.zeros(1, int)

        def process(self, x: int) -> dict:
            self.counts += 1
            return {"counts": self.counts}

    assert [r["counts"][0] for r in run_node(Counter(), [{"x": 0}] * 3)] == [1, 2, 3]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_reader_changes_nothing_for_its_sibling_or_the_next_frame(load, workers):
    @as_node
    def make(x: int) -> dict[str, list[int]]:
        return {"a": [x]}

    @as_node
    def spoil(x: dict[str, list[int]]) -> int:
        x["a"].append(99)
        return len(x["a"])

    @as_node
    def read(x: dict[str, list[int]] | None, after: int) -> list[int] | None:
        return x and x["a"]

    text = """
        inputs: {x: int}
        nodes:
          make: {type: make, inputs: {x: x}}
          spoil: {type: spoil, inputs: {x: make}}
          now: {type: read, inputs: {x: make, after: spoil}}
          before: {type: read, inputs: {x: previous(make), after: spoil}}
        outputs: {made: make, spoil: spoil, now: now, before: before}
    """
    seen = []
    for result in load(text, make, spoil, read).run(range(3), workers=workers):
        seen.append((result["spoil"], result["now"], result["before"]))
        result["made"]["a"].clear()
    assert seen == [(2, [0], None), (2, [1], [0]), (2, [2], [1])]


def test_a_caller_may_fill_the_same_list_again(load):
    @as_node
    def later(x: list, after: int) -> list:
        return x

    def growing():
        seen = []
        for number in range(4):
            seen.append(number)
            yield seen

    text = """
        inputs: {x: Any, n: int}
        nodes:
          wait: {type: Delay, inputs: {x: n}}
          later: {type: later, inputs: {x: x, after: wait}}
        outputs: {y: later}
    """
    assert ys(load(text, Delay, later).run(growing(), inputs={"n": range(4)})) == SO_FAR


def test_class_attributes_and_parameters_start_afresh_in_each_run(load):
    class Mixin:
        by_name = {"a": []}  # noqa: RUF012

    class Keeper(Mixin, Node):
        seen = []  # noqa: RUF012
        trail = Trail()
        given: list[list[int]] = Param([[]])

        def process(self, x: int) -> list[int]:
            lists = self.seen, self.by_name["a"], self.trail.points, self.given[0]
            for one in lists:
                one.append(x)
            return [len(one) for one in lists]

    graph = load(chain("Keeper"), Keeper)
    assert ys(graph.run([0, 0])) == ys(graph.run([0, 0])) == [[1] * 4, [2] * 4]


def test_a_function_that_keeps_state_in_a_default_is_stopped(load):
    def count(x: int, seen: list[int] = []) -> int:  # noqa: B006
        seen.append(x)
        return len(seen)

    with pytest.raises(NodeError, match="'n0' failed on frame 0: it changed its parameter 'seen'"):
        list(load(chain("count"), as_node(count)).run(range(3)))


def test_each_input_of_a_batch_has_its_own_globals(cli, sequence):
    Path("tally_of_mine.py").write_text("SEEN = []\n")
    Path("mine.py").write_text(
        "from visiongraph import Image, Node\nfrom tally_of_mine import SEEN\n"
        "class Count(Node):\n    calls, seen = 0, []\n"
        "    def process(self, x: Image) -> list:\n"
        "        SEEN.append(0); self.seen.append(0); Count.calls += 1\n"
        "        return [len(SEEN), len(self.seen), Count.calls]\n"
    )
    Path("g.yaml").write_text("imports: [./mine.py]\n" + chain("Count", kind="Image"))
    inputs = sequence, shutil.copytree(sequence, "other")
    result = cli("run", "g.yaml", *inputs, "--processes", "1", "--frames", ":1", "--out", "out")
    assert result.exit_code == 0, result.output
    values = [json.loads(file.read_text())["value"] for file in Path("out").glob("*/y.jsonl")]
    assert values == [[1, 1, 1]] * 2


def test_what_is_read_only_or_one_of_a_kind_is_shared():
    class Constant:
        def __deepcopy__(self, memo):
            return self

    found = Detections([[0, 0, 1, 1]])
    shared = [found, found.boxes, Constant(), queue.Queue(), cv2.KeyPoint(1, 2, 3), object(), Plain]
    copied = private_copy(shared)
    assert copied is not shared
    assert [id(part) for part in copied] == [id(part) for part in shared]


@pytest.mark.parametrize("value", [(n for n in [1]), {"a": 1}.keys()])
def test_a_generator_or_view_is_refused(load, value):
    def lazy(x: int) -> Any:
        return value

    with pytest.raises(NodeError, match=r"'n0' .* Make a list of it"):
        list(load(chain("lazy"), as_node(lazy)).run([0]))


ATOMS = st.none() | st.integers() | st.text(max_size=3) | st.binary(max_size=3).map(bytearray)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.recursive(
        ATOMS | st.sets(st.integers()),
        lambda part: (
            st.lists(part)
            | st.tuples(part)
            | st.dictionaries(st.integers(), part)
            | part.map(Trail)
        ),
        max_leaves=12,
    )
)
def test_a_copy_outlives_the_emptying_of_every_part_of_the_original(value):
    def empty(part):
        inside = part.values() if isinstance(part, dict) else part
        if isinstance(part, Trail):
            empty(part.points)
            part.points = None
        elif isinstance(part, list | tuple | dict):
            for each in inside:
                empty(each)
        if hasattr(part, "clear"):
            part.clear()

    expected, copied = copy.deepcopy(value), private_copy(value)
    empty(value)
    assert copied == expected
