import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import arrays

from visiongraph.toolkit import kernel
from visiongraph_nodes.maths import simd
from visiongraph_nodes.maths.simd import LANES, bits, floats, read, read_runs, spread, where, write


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
    total = simd.widen(read_runs(cells, (20, 1), 3) + read(cells, 0))
    entries = simd.look_up(tables, 5, simd.narrow(total >> spread(np.int16(4))))
    simd.write_runs(out, (30, 2), simd.widen(entries) * total)


@given(arrays(np.uint8, 2 * LANES), arrays(np.int8, 21))
def test_compiled_lanes_of_bytes_do_too(cells, tables):
    compiled, plain = np.zeros((2, 2 * LANES), np.int16)
    byte_operations(cells, tables, compiled)
    byte_operations.function(cells, tables, plain)
    assert np.array_equal(compiled, plain)
