"""Random graphs against a reference that works out each value by recursion."""

import random
import time
from collections import deque
from collections.abc import Iterator
from functools import cache

import networkx as nx
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from visiongraph import Frame, Node, NodeError, Param


def mix(*values):
    return hash(tuple(-7 if value is None else value for value in values)) % 1_000_003


class Pure(Node):
    stateless = True
    salt: int = Param(0)
    sleepy: bool = Param(False)
    fails_at: int = Param(-1)

    def process(self, frame: Frame, a: int | None = None, b: int | None = None) -> int:
        if self.sleepy:
            time.sleep(random.choice([0, 0.0004, 0.001]))
        if frame.index == self.fails_at:
            raise RuntimeError
        return mix(self.salt, frame.index, a, b)


class Stateful(Pure):
    stateless = False
    last = None

    def process(self, frame: Frame, a: int | None = None, b: int | None = None) -> int:
        self.last = mix(super().process(frame, a, b), self.last)
        return self.last


class Holding(Pure):
    """Mixes each value with the next, and lets results go in bursts."""

    stateless = False
    hold_back: int = Param(1)

    def start(self):
        self.waiting = deque()

    def process(self, frame: Frame, a: int | None = None, b: int | None = None) -> Iterator[int]:
        self.waiting.append(super().process(frame, a, b))
        keep = random.randint(1, self.hold_back)
        while len(self.waiting) > keep:
            yield mix(self.waiting.popleft(), self.waiting[0])

    def flush(self):
        while self.waiting:
            yield mix(self.waiting.popleft(), self.waiting[0] if self.waiting else None)


@st.composite
def graphs(draw):
    """Nodes as name -> (type, params, port -> (source, delay))."""
    names = [f"n{number}" for number in range(draw(st.integers(1, 8)))]
    wiring = {}
    for position, name in enumerate(names):
        now = st.tuples(st.sampled_from(["x", *names[:position]]), st.just(0))
        before = st.tuples(st.sampled_from(["x", *names]), st.integers(1, 2))
        wiring[name] = draw(st.dictionaries(st.sampled_from("ab"), now | now | before))
    edges = nx.DiGraph((s, name) for name in names for s, _ in wiring[name].values())
    in_loop = {name for loop in nx.simple_cycles(edges) for name in loop}
    nodes = {}
    for salt, name in enumerate(names):
        kind = draw(st.sampled_from(["Pure", "Stateful"] + ["Holding"] * (name not in in_loop)))
        params = {"salt": salt, "sleepy": draw(st.booleans())}
        if kind == "Holding":
            params["hold_back"] = draw(st.integers(1, 9))
        nodes[name] = kind, params, wiring[name]
    return nodes


def reference(nodes, count):
    def own(name, index):
        _, params, wires = nodes[name]
        ports = (value(wires[p][0], index - wires[p][1]) if p in wires else None for p in "ab")
        return mix(params["salt"], index, *ports)

    @cache
    def value(name, index):
        if index < 0 or name == "x":
            return None if index < 0 else 100 + index
        if nodes[name][0] == "Stateful":
            return mix(own(name, index), value(name, index - 1))
        if nodes[name][0] == "Holding":
            return mix(own(name, index), own(name, index + 1) if index + 1 < count else None)
        return own(name, index)

    return [{name: value(name, index) for name in nodes} for index in range(count)]


def text_of(nodes, outputs):
    def inputs(wires):
        return {port: "previous(" * n + source + ")" * n for port, (source, n) in wires.items()}

    written = {n: {"type": t, "params": p, "inputs": inputs(w)} for n, (t, p, w) in nodes.items()}
    return yaml.safe_dump(
        {"inputs": {"x": "int"}, "nodes": written, "outputs": {n: n for n in outputs}}
    )


def pushed(graph, values, workers):
    with graph.open(workers=workers) as stream:
        for value in values:
            yield from stream.push(value)
        yield from stream.close()


@settings(max_examples=250)
@given(graphs(), st.integers(0, 20), st.integers(1, 4), st.booleans(), st.data())
def test_results_equal_the_sequential_reference(load, nodes, count, workers, push, data):
    outputs = data.draw(st.sets(st.sampled_from(list(nodes)), min_size=1))
    graph = load(text_of(nodes, outputs), Pure, Stateful, Holding)
    values = range(100, 100 + count)
    results = list(pushed(graph, values, workers) if push else graph.run(values, workers=workers))
    assert [result.frame.index for result in results] == list(range(count))
    assert list(map(dict, results)) == [
        {n: row[n] for n in outputs} for row in reference(nodes, count)
    ]


@settings(max_examples=150)
@given(graphs(), st.integers(0, 19), st.integers(1, 4), st.data())
def test_a_failure_leaves_a_correct_beginning(load, nodes, fails_at, workers, data):
    culprit = data.draw(st.sampled_from(list(nodes)))
    params = {f"{culprit}.fails_at": fails_at}
    graph = load(text_of(nodes, nodes), Pure, Stateful, Holding, params=params)
    results = []
    with pytest.raises(NodeError) as caught:
        results.extend(map(dict, graph.run(range(100, 120), workers=workers)))
    assert (caught.value.node, caught.value.frame) == (culprit, fails_at)
    held = sum(params.get("hold_back", 0) for _, params, _ in nodes.values())
    assert fails_at - held <= len(results) <= fails_at
    assert results == reference(nodes, 20)[: len(results)]
