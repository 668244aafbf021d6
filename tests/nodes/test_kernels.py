import os
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import arrays

from visiongraph.kernels import kernel
from visiongraph_nodes import lanes
from visiongraph_nodes.lanes import LANES, bits, floats, read, read_runs, spread, where, write

# The first kernel is slow to compile, which gives the second process time to start.
TWO_KERNELS = """
import os, time
from visiongraph import Image, Node
from visiongraph.kernels import kernel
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


@kernel("const int32[::1]", "float32[::1]")
def every_operation(cells, out):
    a, b = floats(read(cells, 3)), floats(read_runs(cells, (9, 0, 30, 4), 2) - read(cells, 0))
    write(out, 1, where(a < b, a * spread(np.float32(0.5)), a + b))
    return bits(a >= b)


@given(arrays(np.int32, 2 * LANES))
def test_compiled_lanes_do_what_their_python_does(cells):
    compiled, plain = np.zeros((2, LANES + 2), np.float32)
    assert every_operation(cells, compiled) == every_operation.function(cells, plain)
    assert np.array_equal(compiled, plain)


@kernel("const uint8[::1]", "const int8[::1]", "int16[::1]")
def byte_operations(cells, tables, out):
    total = lanes.widen(read_runs(cells, (20, 1), 3) + read(cells, 0))
    entries = lanes.look_up(tables, 5, lanes.narrow(total >> spread(np.int16(4))))
    lanes.write_runs(out, (30, 2), lanes.widen(entries) * total)


@given(arrays(np.uint8, 2 * LANES), arrays(np.int8, 21))
def test_compiled_lanes_of_bytes_do_too(cells, tables):
    compiled, plain = np.zeros((2, 2 * LANES), np.int16)
    byte_operations(cells, tables, compiled)
    byte_operations.function(cells, tables, plain)
    assert np.array_equal(compiled, plain)


def test_a_cached_kernel_follows_an_edit_to_a_file_that_it_imports(here):
    (here / "mine").mkdir()
    (here / "mine/main.py").write_text(
        "from visiongraph.kernels import kernel\nfrom .other import STEP\n"
        "@kernel('int64')\ndef add(x): return x + STEP\nprint(add(1))\n"
    )
    for step in (1, 20):
        (here / "mine/other.py").write_text(f"STEP = {step}\n")
        assert int(subprocess.check_output([sys.executable, "-m", "mine.main"])) == 1 + step


def test_a_damaged_cache_is_made_again_and_the_compiler_can_be_turned_off(here):
    (here / "mine.py").write_text(
        "from visiongraph.kernels import kernel\n@kernel('int64')\ndef add(x): return x + 1\n"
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
