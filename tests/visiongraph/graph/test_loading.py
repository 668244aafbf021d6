from pathlib import Path

import numpy as np
import pytest

import visiongraph
from tests.support import add, chain, ys
from visiongraph import Detections, Node, Param, as_node

ADD = """
inputs: {x: int, y: optional(int)}
params: {amount: 1}
nodes:
  sum: {type: add, inputs: {x: x, y: y}, params: {plus: $amount}}
outputs: {y: sum}
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("params", "expected"), [({}, 11), ({"amount": 5}, 15), ({"sum.plus": 7}, 17)]
)
def test_parameters_can_be_set(load, params, expected):
    assert ys(load(ADD, add, params=params).run([10])) == [expected]


def test_an_optional_input_can_be_fed(load):
    assert ys(load(ADD, add).run([10, 20], inputs={"y": [100, 200]})) == [111, 221]


def test_previous_reads_a_node_or_an_input(load):
    graph = load(
        """
        inputs: {x: int}
        nodes: {total: {type: add, inputs: {x: x, y: previous(total)}}}
        outputs: {y: total, before: previous(x), long_before: previous(previous(x))}
        """,
        add,
    )
    assert [list(r.values()) for r in graph.run([1, 2, 3])] == [
        [1, None, None],
        [3, 1, None],
        [6, 2, 1],
    ]


def test_previous_starts_with_the_empty_value(load):
    graph = load("inputs: {x: Detections}\nnodes: {}\noutputs: {y: previous(x)}")
    found = Detections([[0, 0, 1, 1]])
    assert ys(graph.run([found, found])) == [Detections.empty(), found]


@pytest.mark.parametrize(
    ("params", "expected"),
    [({}, 31), ({"step": 3}, 4), ({"b/inner.amount": 0}, 1), ({"a/sum.plus": 9}, 39)],
)
def test_subgraphs_nest_and_take_parameters(load, params, expected):
    write("parts/add.yaml", ADD)
    write(
        "parts/wrap.yaml",
        "inputs: {x: int}\nparams: {n: 0}\noutputs: {y: inner}\n"
        "nodes: {inner: {type: ./add.yaml, inputs: {x: x}, params: {amount: $n}}}",
    )
    text = """
        inputs: {x: int}
        params: {step: 30}
        nodes:
          b: {type: ./parts/wrap.yaml, inputs: {x: a}, params: {n: $step}}
          a: {type: parts/add.yaml, inputs: {x: x}}
        outputs: {y: b.y}
    """
    assert ys(load(text, add, params=params).run([0])) == [expected]


def test_a_loop_can_close_around_a_subgraph(load):
    write("add.yaml", ADD)
    text = chain("./add.yaml").replace("{x: x}", "{x: x, y: previous(n0)}")
    assert ys(load(text, add).run([1, 1, 1])) == [2, 4, 6]


@as_node
def negate(x: int) -> int:
    return -x


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("params: {amount: 4}", 14),
        ("nodes: {sum: {params: {plus: 5}}}", 15),
        ("nodes: {sum: {type: add, inputs: {y: x}}}", 21),
        ("nodes: {sum: {type: negate}}", -10),
        ("nodes: {first: {type: negate, inputs: {x: x}}, sum: {inputs: {x: first}}}", -9),
        ("nodes: {sum: null}\noutputs: {y: x}", 10),
        ("inputs: {y: null}\nnodes: {sum: {inputs: {y: null}}}", 11),
    ],
)
def test_extends_changes_rewires_replaces_and_drops(load, change, expected):
    write("base.yaml", ADD)
    assert ys(load(f"extends: ./base.yaml\n{change}", add, negate).run([10])) == [expected]


MINE = """
from __future__ import annotations
from dataclasses import dataclass
from pathlib import Path
from visiongraph import Node, Param

@dataclass
class Word:
    text: str

class Read(Node):
    file: Path = Param(doc="What to read.")
    def __init__(self):
        self.calls = 0
    def process(self, x: Word) -> str:
        self.calls += 1
        return x.text + self.file.read_text() * self.calls
"""


def test_imports_and_paths_start_from_the_file_that_names_them(here):
    write("lib/mine.py", MINE)
    write("lib/2024", "!")
    write("local.txt", "?")
    write(
        "lib/base.yaml",
        "imports: [./mine.py]\ninputs: {x: Word}\nparams: {file: 2024}\noutputs: {y: read}\n"
        "nodes: {read: {type: Read, inputs: {x: x}, params: {file: $file}}}",
    )
    write("other/variant.yaml", "extends: ../lib/base.yaml")
    for params, expected in (({}, ["a!", "a!!"]), ({"file": "local.txt"}, ["a?", "a??"])):
        graph = visiongraph.load("other/variant.yaml", params)
        word = graph._graph.inputs["x"].type("a")
        assert ys(graph.run([word, word])) == expected


def test_an_edited_import_is_read_again(load):
    for factor in (2, 3):
        write(
            "m.py",
            f"from visiongraph import as_node\n@as_node\ndef f(x: int) -> int: return {factor} * x",
        )
        assert ys(load("imports: [./m.py]\n" + chain("f")).run([1])) == [factor]


@pytest.mark.parametrize("order", ["./maker.py, ./user.py", "./user.py, ./maker.py"])
def test_imported_files_share_their_types_and_keep_their_own_neighbours(here, order):
    for folder in ("3", "4"):
        write(f"{folder}/local_amount.py", f"AMOUNT = {folder}")
        start = "from visiongraph import as_node\nfrom local_amount import AMOUNT\n"
        make = "class Pose: ...\n@as_node\ndef make(x: int) -> Pose: return Pose()"
        use = "from maker import Pose\n@as_node\ndef use(x: Pose) -> int: return AMOUNT"
        write(f"{folder}/maker.py", start + make)
        write(f"{folder}/user.py", start + use)
        write(f"{folder}/g.yaml", f"imports: [{order}]\n" + chain("make", "use"))
        assert ys(visiongraph.load(f"{folder}/g.yaml").run([0])) == [int(folder)]


def test_parameters_reach_an_init_and_come_from_a_mixin(load):
    class Mixin:
        tens: int = Param(1)

    class Both(Mixin, Node):
        ones: int = Param(3)

        def __init__(self, ones=3):
            self.ones = ones

        def process(self, x: int, unused: np.array = None) -> int:
            return 10 * self.tens + self.ones

    text = chain("Both").replace("{x: x}", "{x: x, unused: x}")
    assert ys(load(text, Both, params={"n0.tens": 4, "n0.ones": 2}).run([0])) == [42]


class Echo(Node):
    number: float = Param(0)
    text: str = Param("")
    numbers: list[float] = Param([])

    def process(self) -> tuple:
        return self.number, self.text, self.numbers


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ("number: 1e-3, text: no", (0.001, "no", [])),
        ("number: 010, text: 010", (10, "010", [])),
        ("text: $$5, numbers: [1, $two]", (0, "$5", [1, 2])),
        ("<<: {number: 1, text: a}, text: b", (1, "b", [])),
    ],
)
def test_values_mean_what_they_look_like(load, params, expected):
    node = f"{{type: Echo, params: {{{params}}}}}"
    text = f"inputs: {{}}\nparams: {{two: 2}}\nnodes: {{e: {node}}}\noutputs: {{y: e}}"
    assert ys(load(text, Echo).run([None])) == [expected]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_graph(here, encoding, newline):
    text = "inputs: {}\nnodes:\n\xa0 e:\xa0{type: Echo, params: {text: café}}\noutputs: {y: e}\n"
    Path("g.yaml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert ys(visiongraph.load("g.yaml", nodes=[Echo]).run([None])) == [(0, "café", [])]


@pytest.mark.parametrize("area", [np.int64(99), np.float32(99), np.array(99)])
def test_a_parameter_may_come_from_numpy(area):
    graph = visiongraph.load("motion", {"min_area": area})._graph
    assert graph.resolved() == visiongraph.load("motion", {"min_area": 99})._graph.resolved()
