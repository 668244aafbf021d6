"""Writes a chain of operators as an ONNX model.

The package `onnx` could do it, but importing it would add 0.4 seconds to every start. The field
numbers are those of its onnx.proto.
"""

from collections.abc import Sequence

from visiongraph.toolkit import Array

Step = tuple[str, list[Array], dict[str, list[int]]]
"""An operator's name, its constant inputs and its attributes."""
INPUT, OUTPUT = "input", "output"

_OPSET, _IR_VERSION = 13, 7
_FLOAT, _INTS = 1, 7


def chain(steps: Sequence[Step], shape: tuple[int, ...]) -> bytes:
    """Return a model that runs these steps on a batch of float32 arrays of this shape."""
    names = [INPUT, *(f"step {n}" for n in range(1, len(steps))), OUTPUT]
    graph = _field(2, "chain")
    for n, (operator, arrays, attributes) in enumerate(steps):
        constants = {f"constant {n}.{k}": array for k, array in enumerate(arrays)}
        settings = (_field(1, k) + _field(8, *v) + _field(20, _INTS) for k, v in attributes.items())
        wires = _field(1, names[n], *constants) + _field(2, names[n + 1])
        graph += _field(1, wires + _field(4, operator) + _field(5, *settings))
        graph += _field(5, *map(_tensor, constants, arrays))
    sides = _field(1, _field(2, "batch"), *(_field(1, side) for side in shape))
    graph += _field(11, _port(INPUT, _field(2, sides))) + _field(12, _port(OUTPUT))
    return _field(1, _IR_VERSION) + _field(7, graph) + _field(8, _field(2, _OPSET))


def _tensor(name: str, array: Array) -> bytes:
    values = array.astype("<f4").tobytes()
    return _field(1, *array.shape) + _field(2, _FLOAT) + _field(8, name) + _field(9, values)


def _port(name: str, shape: bytes = b"") -> bytes:
    return _field(1, name) + _field(2, _field(1, _field(1, _FLOAT) + shape))


def _field(number: int, *values: int | str | bytes) -> bytes:
    """Encode a field of a protobuf message, once for each value."""
    pieces = []
    for value in values:
        if isinstance(value, int):
            pieces += [_varint(number << 3), _varint(value)]
        else:
            data = value.encode() if isinstance(value, str) else value
            pieces += [_varint(number << 3 | 2), _varint(len(data)), data]
    return b"".join(pieces)


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)
