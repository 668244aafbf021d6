import os
import subprocess
import sys
from copy import deepcopy
from types import ModuleType

import numpy as np
import pytest

from tests.support import chain
from visiongraph.kernels.kernel import _digest_of_sources
from visiongraph.toolkit import freeze, helper, kernel

# The first kernel is slow to compile, which gives the second process time to start.
TWO_KERNELS = """
import os, time
from visiongraph import Image, Node
from visiongraph.toolkit import kernel
from numba.core import event

with open("importers", "a") as file:
    print(os.getpid(), file=file)

class Slow(event.Listener):
    def on_start(self, _): pass
    def on_end(self, _):
        until = time.time() + 30
        while len(open("importers").read().split()) < 2 and time.time() < until:
            time.sleep(0.05)

event.register("numba:compile", Slow())

@kernel("int64")
def double(x): return 2 * x

@kernel("int64")
def triple(x): return 3 * x

class Both(Node):
    def start(self):
        double.load()
        triple.load()

    def process(self, image: Image) -> int:
        return double(1) + triple(1)
"""


def test_a_kernels_cache_key_follows_an_edit_to_what_it_imports(here):
    (here / "mine/inner").mkdir(parents=True)
    (here / "mine/inner/spare.py").touch()
    main = here / "mine/main.py"
    main.write_text("from .near import A\nfrom .inner import spare, deep\nimport elsewhere\n")
    function = eval(compile("lambda x: x", main, "eval"))
    imported = [here / name for name in ("mine/near.py", "mine/inner/deep.py", "elsewhere.py")]
    (here / "mine/__init__.py").touch()
    for path in imported:
        path.write_text("A = 1\n")
    keys = {_digest_of_sources(function), _digest_of_sources(function)}
    for path in imported:
        path.write_text("A = 2\n")
        keys.add(_digest_of_sources(function))
    assert len(keys) == 1 + len(imported)


@pytest.mark.parametrize("body", ["X", "[X for _ in 'a']", "inner()", "settings.Y"])
def test_a_kernels_cache_key_follows_the_globals_that_it_reads(body):
    values = [1, 1.0, True, "a", "b", (1, 2), (1, (3,)), np.float32(1), np.float32(2), np.int32]
    values += [np.zeros(2000), np.eye(1, 2000, 1000)[0], np.zeros((2, 1000)), (np.ones(1),)]
    scope = {"settings": ModuleType("settings")}
    scope["inner"] = helper(eval("lambda: X", scope))
    function, keys = eval(f"lambda: {body}", scope), set()
    for value in values + deepcopy(values):
        scope["X"] = scope["settings"].Y = value
        keys.add(_digest_of_sources(function))
    assert len(keys) == len(values)


@pytest.mark.parametrize("as_graph", [True, False])
def test_a_cached_kernel_follows_an_edit_to_a_helper_beside_it(here, as_graph):
    folder = here / "first"
    folder.mkdir()
    (folder / "near.py").write_text(
        "from visiongraph.toolkit import helper\nimport far\n"
        "@helper\ndef more(x): return far.step(x)\n"
    )
    (folder / "mine.py").write_text(
        "from visiongraph.toolkit import kernel\nimport near\n"
        "@kernel('int64')\ndef add(x): return near.more(x)\n"
        "def node(x: int) -> int: return add(x)\n"
    )
    (folder / "g.yaml").write_text("imports: [./mine.py]\n" + chain("node"))
    program = (
        "import visiongraph; print(next(visiongraph.load('g.yaml').run([0]))['y'])"
        if as_graph
        else "import mine; print(mine.node(0))"
    )

    def output():
        return int(subprocess.check_output([sys.executable, "-c", program], cwd=folder))

    for step in (1, 20):
        (folder / "far.py").write_text(
            f"from visiongraph.toolkit import helper\n@helper\ndef step(x): return x + {step}\n"
        )
        assert output() == step
    folder = folder.rename(here / "moved")
    assert output() == 20


def test_a_damaged_cache_is_made_again_and_the_compiler_can_be_turned_off(here):
    (here / "mine.py").write_text(
        "from visiongraph.toolkit import kernel\n@kernel('int64')\ndef add(x): return x + 1\n"
        "print(add(1))\n"
    )

    def output(**environment):
        return int(
            subprocess.check_output([sys.executable, "mine.py"], env=os.environ | environment)
        )

    assert output(NUMBA_DISABLE_JIT="1") == output() == 2
    [index] = here.glob("__pycache__/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert output() == 2
    assert len(index.read_bytes()) > 40


def test_a_first_run_says_that_it_compiles_and_shares_the_work(here, sequence):
    (here / "mine").mkdir()
    (here / "mine/__init__.py").write_text(TWO_KERNELS)
    (here / "nodes.py").write_text("from mine import Both\n")
    (here / "graph.yaml").write_text(
        "imports: [./nodes.py]\ninputs: {image: Image}\n"
        "nodes: {both: {type: Both, inputs: {image: image}}}\noutputs: {sum: both}\n"
    )

    def run(out):
        command = [sys.executable, "-m", "visiongraph", "run", "graph.yaml", sequence]
        command += ["--workers", "2", "--frames", ":1", "--out", out]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    assert "graph: compiling" in run("first")
    assert len(set((here / "importers").read_text().split())) == 2
    assert "compiling" not in run("second")
    assert '"value": 5' in (here / "second/sum.jsonl").read_text()


def first(values):
    return values[0]


def misspelt(values):
    return valeus[0]  # noqa: F821


@pytest.mark.parametrize(
    ("function", "kind", "message"),
    [
        (first, "float64[::1]", "'first' takes .* needs `const`"),
        (first, "const flaot64[::1]", r"'first' \(.*test_compiling.py:\d+\) has 'const flaot64"),
        (misspelt, "const float64[::1]", r"(?s)'misspelt' .* does not compile.*valeus"),
    ],
)
def test_a_mistake_in_a_kernel_names_it(function, kind, message):
    with pytest.raises(TypeError, match=message):
        kernel(kind)(function)(freeze(np.ones(2)))
