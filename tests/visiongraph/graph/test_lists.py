"""An input that takes a list of sources."""

from pathlib import Path

import numpy as np
import pytest

from visiongraph import Detections, Frame, GraphError, Node, as_node, run_node
from visiongraph.graph import build_graph
from visiongraph_nodes.detect import Merge

NUMBERS = """
inputs: {x: int}
nodes:
  a: {type: plus, inputs: {value: x}, params: {step: 10}}
  b: {type: plus, inputs: {value: x}, params: {step: 20}}
  all: {type: gather, inputs: {first: x, values: %s}}
outputs: {out: all}
"""
THREE = """
inputs: {a: Detections, b: Detections, c: Detections}
nodes: {all: {type: fuse.union, inputs: {%s}}}
outputs: {out: all}
"""


@as_node
def plus(value: int, step: int = 1) -> int:
    return value + step


@as_node
def gather(first: int, *values: int, last: int | None = None, scale: int = 1) -> list[int]:
    return [scale * value for value in (first, *values)]


@as_node
def total(values: list[int]) -> int:
    return sum(values)


class Pair(Node):
    def process(self, detections: Detections, more: Detections) -> Detections:
        return more


def wiring(text, node, **classes):
    Path("mine.yaml").write_text(text)
    return build_graph("mine.yaml", classes=classes).resolved()["nodes"][node]["inputs"]


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        ("[b, a, x]", [[1, 21, 11, 1], [2, 22, 12, 2]]),
        ("a", [[1, 11], [2, 12]]),
        ("[previous(a), null, b]", [[1, 21], [2, 11, 22]]),
    ],
)
def test_the_node_gets_the_values_that_are_there_in_their_order(load, sources, expected):
    with load(NUMBERS % sources, plus, gather).open() as stream:
        results = [result for x in (1, 2) for result in stream.push(x)]
    assert [result["out"] for result in results] == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[a, b]", "[a, c]", "unknown node or input 'c'"),
        ("[a, b]", "[a, [b]]", "is not a reference"),
        ("[a, b]", "[]", r"'values' \(\[int, ...\]\) .* is not connected"),
        ("[a, b]", "[a, previous(all)]", "'values 2' of node 'all' takes int"),
        ("first: x", "first: [x, a]", "takes one source, and not a list"),
    ],
)
def test_a_wrong_list_is_refused(load, old, new, words):
    with pytest.raises(GraphError, match=words):
        load((NUMBERS % "[a, b]").replace(old, new), plus, gather)


def test_a_port_whose_type_is_a_list_still_takes_one_source(load):
    text = (NUMBERS % "[a, b]").replace("outputs: {out: all}", "")
    text += "  sum: {type: total, inputs: {values: all}}\noutputs: {out: sum}"
    with load(text, plus, gather, total).open() as stream:
        assert [result["out"] for result in stream.push(1)] == [33]


def test_a_node_alone_takes_a_list_or_one_value():
    class Count(Node):
        def process(self, *values: int | None, frame: Frame, rng: np.random.Generator) -> str:
            return f"{frame.index} {values} {rng.integers(1)}"

    frames = [{"values": [4, 5]}, {"values": 6}, {}]
    assert run_node(Count(), frames) == ["0 (4, 5) 0", "1 (6,) 0", "2 () 0"]


def test_three_detectors_are_merged():
    found = [Detections([[x, 0, x + 10, 10]], 0.5) for x in (0, 2, 50)]
    frames = [{"detections": found}, {"detections": found[:2]}]
    three, two = (merged.boxes[:, 0].tolist() for merged in run_node(Merge(), frames))
    assert (sorted(three), two) == ([1, 50], [1])


def test_a_dropped_source_is_left_out(here):
    text = "extends: parts/zoom-detector\nnodes: {in_view: null}"
    assert wiring(text, "merged") == {"detections": "in_squares"}


@pytest.mark.parametrize(("dropped", "kept"), [("lines", "door"), ("zones", "middle")])
def test_count_works_without_lines_or_zones(here, cli, sequence, dropped, kept):
    zones = "zones: {door: [0, 0, 0.5, 1]}" * (dropped != "zones")
    text = f"extends: count\nparams: {{tracker: motion, {zones}}}\nnodes: {{{dropped}: null}}"
    Path("mine.yaml").write_text(text)
    done = cli("run", "mine.yaml", sequence, "--frames", ":9", "--no-video", "--out", "out")
    assert done.exit_code == 0, done.output
    rows = Path("out/count-totals.csv").read_text().splitlines()[1:]
    assert {row.partition(",")[0] for row in rows} == {kept}


@pytest.mark.parametrize(
    ("base", "change", "expected"),
    [
        ("detections: a, more: b, further: c", "", "abc"),
        ("detections: a, further: c", "", "ac"),
        ("detections: a, more: b", "detections: c", "cb"),
        ("detections: a, more: b", "more: null", "a"),
        ("detections: a, more: b", "detections: [c]", "c"),
        ("detections: [a, b]", "more: c", "ac"),
        ("detections: [a, b]", "further: c", "abc"),
        ("detections: [a, b]", "detections: c", "c"),
    ],
)
def test_more_and_further_are_places_in_the_list(here, base, change, expected):
    Path("base.yaml").write_text(THREE % base)
    text = f"extends: ./base.yaml\nnodes: {{all: {{inputs: {{{change}}}}}}}"
    assert "".join(wiring(text, "all").values()) == expected


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("inputs: {detections: mine}", {"detections": "mine", "detections 2": "in_squares"}),
        ("inputs: {more: mine}", {"detections": "in_view", "detections 2": "mine"}),
        ("type: Pair", {"detections": "in_view", "more": "in_squares"}),
        ("type: Pair, inputs: {detections: mine}", {"detections": "mine", "more": "in_squares"}),
    ],
)
def test_an_old_variant_changes_only_the_input_that_it_names(here, entry, expected):
    text = "extends: track-people\nnodes:\n  mine: {type: detect.yolo, inputs: {image: image}}\n"
    found = wiring(f"{text}  merged: {{{entry}}}", "detector/merged", Pair=Pair)
    ports = {port: source for port, source in found.items() if not port.startswith("(")}
    assert {port: source.rpartition("/")[2] for port, source in ports.items()} == expected
