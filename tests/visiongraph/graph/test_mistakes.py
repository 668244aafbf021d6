from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visiongraph
from tests.support import ROOT, Delay, add
from visiongraph import GraphError, InputError, Node, Param


class Between(Node):
    low: int = Param(doc="Required.")
    high: int = Param(5)

    def check_params(self):
        if self.low > self.high:
            raise ValueError("low must not exceed high")

    def process(self) -> int:
        return self.low


def graph_with(nodes):
    inputs = "inputs: {x: int, image: Image, found: Detections, maybe: optional(int)}"
    return f"{inputs}\noutputs: {{}}\nnodes:\n  " + nodes.replace("\n", "\n  ")


# A ^ marks where the message must point.
MISTAKES = [
    (
        "inputs: {}\nnodes: {}\noutputs: {}\n^parms: {}",
        "unknown key 'parms'. Did you mean 'params'?",
    ),
    ("^inputs: {}\nnodes: {}", "`outputs` is missing"),
    ("inputs: {a: ^Imag}\nnodes: {}\noutputs: {}", "Did you mean 'Image'?"),
    ("inputs: ^[a]\nnodes: {}\noutputs: {}", "must be a mapping"),
    ("inputs: {}\nnodes: {}\noutputs: {y: ^nowhere}", "unknown node or input 'nowhere'"),
    ("version: ^4\nanything: else", "version 4 is unknown"),
    ("extends: sort\nnodes: {^is_cut/inner: null}", "no node 'is_cut/inner'"),
    ("extends: sort\nnodes: {^motion/nothing: null}", "one of that name to drop"),
    ("extends: sort\nnodes: {motion/predict: {type: ^[a]}}", "a type must be a name"),
    ("extends: mix\nparams: {detector: ^null}", "needs a detector"),
    ("extends: girondel\nnodes: {motion/predict: {type: ^track.kalman_predict}}", "pursuit_mean"),
    ("extends: verma\nnodes: {motion/condense: {inputs: {matches: ^null}}}", "is not connected"),
    ("extends: bhandarkar\nnodes: {^motion/flow: null}", "needs the flow"),
    ("^", "this file is empty"),
    ("nodes:\n^\ta: 1", "this is a tab"),
    ("nodes: {a: 1\noutputs^: {}", "not valid YAML"),
    ("nodes: ^!!python/object/apply:os.getcwd []", "tag"),
    ("nodes: ^&a [*a]", "too large"),
    ("extends: ^./graph.yaml", "includes itself: graph.yaml -> graph.yaml"),
    ("extends: ^moton", "Did you mean 'motion'?"),
    ("extends: motion\nnodes: {^blob: null}", "no extended graph has one"),
    ("extends: motion\nparams: {min_area: ^-1}", "cannot be -1: it takes float, >= 0"),
    ("imports: [^./gone.py]\n" + graph_with("a: {type: Gone}"), "no such file"),
    (graph_with("a: {type: ^detect.blob}"), "Did you mean 'detect.blobs'?"),
    (graph_with("a: {type: ^./graph.yaml}"), "includes itself"),
    (graph_with("a: {type: ^./gone.yaml}"), "there is no graph file"),
    (graph_with("^a: {inputs: {x: x}}"), "has no `type`"),
    (graph_with("^a.b: {type: add}"), "is not a name"),
    (graph_with("^x: {type: add, inputs: {x: x}}"), "both a node and an input"),
    (graph_with("a: {type: add, inputs: {x: x}, ^param: {}}"), "Did you mean 'params'?"),
    (graph_with("a: {type: detect.blobs, inputs: {^maks: x}}"), "Did you mean 'mask'?"),
    (graph_with("a: {type: add, inputs: {x: ^imag}}"), "Did you mean 'image'?"),
    (graph_with("a: {type: add, inputs: {x: ^previous(x}}"), "is not a reference"),
    (graph_with("a: {type: add, inputs: {x: x, y: ^previous(a.ou)}}"), "Did you mean 'out'?"),
    (graph_with("a: {type: add, inputs: {x: x}, params: {^pluss: 1}}"), "Did you mean 'plus'?"),
    (graph_with("a: {type: add, inputs: {x: x}, params: {plus: ^1001}}"), "int, >= 0, <= 1000"),
    (
        graph_with("a: {type: add, inputs: {x: x}, params: {plus: ^$gone}}"),
        "graph parameter 'gone'",
    ),
    (graph_with("^a: {type: Between}"), "needs parameter 'low'"),
    (graph_with("^a: {type: Between, params: {low: 9}}"), "low must not exceed high"),
    (graph_with("^a: {type: add}"), "input 'x' (int) of node 'a' (add) is not connected"),
    (graph_with("a: {type: add, inputs: {x: ^maybe}}"), "is an optional input"),
    (
        graph_with("a: {type: detect.blobs, inputs: {mask: ^image}}"),
        "Convert it with segment.background",
    ),
    (
        graph_with("a: {type: motion, inputs: {image: ^found}}"),
        "takes Image, but 'found' gives Detections",
    ),
    (graph_with("a: {type: motion, inputs: {image: image}, params: {^area: 1}}"), "'min_area'?"),
    (
        graph_with("a: {type: add, inputs: {x: x}}\n^a: {type: add}"),
        "duplicate key 'a', first on line 4",
    ),
    (
        graph_with("a: {type: add, inputs: {x: ^b}}\nb: {type: add, inputs: {x: a}}"),
        "a loop with no previous(): a -> b -> a",
    ),
    (graph_with("a: {type: add, inputs: {x: ^a}}"), "a loop with no previous(): a -> a"),
    (
        graph_with("a: {type: add, inputs: {x: previous(b)}}\n^b: {type: Delay, inputs: {x: a}}"),
        "cannot be inside a loop: b -> a -> b",
    ),
    (
        "extends: parts/kalman-tracker\nnodes:\n  predict: null\n"
        "  overlap: {inputs: {tracks: previous(manage)}}\n"
        "  manage: {inputs: {tracks: previous(manage)}}\n"
        "  correct: {inputs: {tracks: ^previous(manage)}}",
        "'kalman_form', which no node before it writes. It comes from track.kalman_predict",
    ),
]


@pytest.mark.parametrize(("marked", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_one_mistake_gives_one_message_at_its_place(load, marked, message):
    before = marked.split("^")[0].split("\n")
    with pytest.raises(GraphError) as caught:
        load(marked.replace("^", ""), add, Delay, Between)
    [problem] = map(str, caught.value.problems)
    assert problem.startswith(f"graph.yaml:{len(before)}:{len(before[-1]) + 1}: ")
    assert message in problem


def test_all_mistakes_come_at_once_in_file_order(load):
    Path("part.yaml").write_text(graph_with("a: {type: nonsense}"))
    nodes = [
        "a: {type: nonsense}",
        "b: {type: add, inputs: {x: image}}",
        "c: {type: add, inputs: {x: c}}",
        "d: {type: add, inputs: {x: a}, params: {plus: -1}}",
        "d: {}",
        "e: {type: ./part.yaml, inputs: {x: x, image: image, found: found}}",
    ]
    with pytest.raises(GraphError) as caught:
        load(graph_with("\n".join(nodes)), add)
    places = [(problem.place.origin, problem.place.line) for problem in caught.value.problems]
    assert places == [*(("graph.yaml", line) for line in range(4, 9)), ("part.yaml", 4)]


def test_a_subgraph_that_feeds_itself_is_refused(load):
    Path("through.yaml").write_text("inputs: {x: int}\nnodes: {}\noutputs: {y: x}")
    with pytest.raises(GraphError, match="fed only by itself"):
        load(graph_with("a: {type: ./through.yaml, inputs: {x: a}}"))


@pytest.mark.parametrize(
    ("source", "message"),
    [("x = (", "line 1: SyntaxError"), ("\n1 / 0", "line 2: ZeroDivisionError")],
)
def test_a_failing_import_names_its_line(load, source, message):
    Path("mine.py").write_text(source)
    with pytest.raises(GraphError, match=message):
        load("imports: [./mine.py]\n" + graph_with("a: {type: Mine}"))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"min_are": 1}, "Did you mean 'min_area'"),
        ({"threshold": 1}, "Did you mean 'moving.threshold'"),
        ({"movin.threshold": 1}, "no node 'movin'. Did you mean 'moving'"),
        ({"moving.threshold": "high"}, "cannot be 'high'"),
    ],
)
def test_a_bad_setting_is_named(params, message):
    with pytest.raises(GraphError, match=message):
        visiongraph.load("motion", params)


PIECES = [
    "",
    ":",
    "{",
    "}",
    "[",
    "]",
    "null",
    "$",
    ".",
    "previous(",
    "\n",
    "  ",
    "*a",
    "&a",
    "1",
    "clean",
]


@given(
    st.lists(
        st.tuples(st.integers(0, 700), st.integers(0, 12), st.sampled_from(PIECES)), max_size=3
    )
)
def test_a_damaged_file_loads_or_is_refused_with_places(load, edits):
    text = (ROOT / "graphs/motion.yaml").read_text()
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    try:
        outcome = load(text)
    except InputError as error:
        outcome = error
    assert isinstance(outcome, visiongraph.Pipeline) or all(p.place.line for p in outcome.problems)


def test_a_subgraphs_own_parameter_is_suggested_before_its_nodes():
    with pytest.raises(GraphError, match="Did you mean 'matcher'"):
        visiongraph.load("mix", {"matchr": "parts/nearest-matcher"})
