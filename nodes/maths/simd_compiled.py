"""Teaches numba the functions of `simd.py`, as LLVM vectors. Kernels import it when they load."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from . import simd

_Emit = Callable[..., Any]
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, simd.LANES))


_CONDITION = _Lanes(types.boolean)


def _teach(function: Any, *takes: Any, gives: Callable[..., Any]) -> Callable[[_Emit], None]:
    """Register the decorated function as the code generator for `function` on these types."""

    def register(emit: _Emit) -> None:
        def typer(*given: Any) -> Any:
            fits = len(given) == len(takes) and all(map(isinstance, given, takes))
            return gives(*given) if fits else None

        # numba reads the typer's signature, and would hand it the arguments as one tuple.
        by_count = (lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
        type_callable(function)(lambda context: by_count[len(takes) - 1])
        lower_builtin(function, *takes)(emit)

    return register


def _address(context: Any, builder: Any, signature: Any, values: Any, cell: Any, run: int) -> Any:
    """Return the address of a run in the first argument. NUMBA_BOUNDSCHECK=1 checks both ends."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    for end in (cell, builder.add(cell, cell.type(run - 1))) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, end, array.nitems)
    return builder.gep(array.data, [cell])


def _cell(context: Any, builder: Any, signature: Any, values: Any, index: int) -> Any:
    return context.cast(builder, values[index], signature.args[index], types.intp)


def _starts(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Return the indices in the call's second argument."""
    cells = cgutils.unpack_tuple(builder, values[1])
    return [context.cast(builder, cell, signature.args[1].dtype, types.intp) for cell in cells]


def _at_second(context: Any, builder: Any, signature: Any, values: Any, run: int) -> Any:
    call = context, builder, signature, values
    return _address(*call, _cell(*call, 1), run)


def _load(builder: Any, address: Any, element: Any, count: int) -> Any:
    vector = ir.VectorType(element, count)
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=1, typ=vector)


def _store(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=1)


def _joined(builder: Any, parts: list[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    middle = len(parts) // 2
    halves = _joined(builder, parts[:middle]), _joined(builder, parts[middle:])
    count = 2 * halves[0].type.count
    return builder.shuffle_vector(*halves, ir.VectorType(_INDEX, count)(list(range(count))))


@_teach(simd.read, types.Array, types.Integer, gives=lambda array, _: _Lanes(array.dtype))
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    element = context.get_data_type(signature.args[0].dtype)
    address = _at_second(context, builder, signature, values, simd.LANES)
    return _load(builder, address, element, simd.LANES)


@_teach(
    simd.read_runs,
    types.Array,
    types.UniTuple,
    types.Integer,
    gives=lambda array, *_: _Lanes(array.dtype),
)
def _read_runs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    element = context.get_data_type(signature.args[0].dtype)
    call = context, builder, signature, values
    base, starts = _cell(*call, 2), _starts(*call)
    length = simd.LANES // len(starts)
    addresses = (_address(*call, builder.add(base, at), length) for at in starts)
    return _joined(builder, [_load(builder, address, element, length) for address in addresses])


def _runs_of(builder: Any, vector: Any, length: int) -> list[Any]:
    picks = (list(range(first, first + length)) for first in range(0, simd.LANES, length))
    return [builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, length)(p)) for p in picks]


@_teach(simd.write_runs, types.Array, types.UniTuple, _Lanes, gives=lambda *_: types.none)
def _write_runs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    starts = _starts(context, builder, signature, values)
    length = simd.LANES // len(starts)
    for at, run in zip(starts, _runs_of(builder, values[2], length), strict=True):
        _store(builder, _address(context, builder, signature, values, at, length), run)
    return context.get_dummy_value()


@_teach(simd.look_up, types.Array, types.Integer, _Lanes, gives=lambda a, *_: _Lanes(a.dtype))
def _look_up(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = _load(builder, _at_second(context, builder, signature, values, 16), ir.IntType(8), 16)
    features = context.codegen().magic_tuple()[2].split(",")
    if "+avx2" in features:
        return _call(builder, "llvm.x86.avx2.pshuf.b", _joined(builder, [table, table]), values[2])
    runs = _runs_of(builder, values[2], 16)
    if "+ssse3" in features:
        return _joined(
            builder, [_call(builder, "llvm.x86.ssse3.pshuf.b.128", table, r) for r in runs]
        )
    return _joined(builder, [_lane_by_lane(builder, table, run) for run in runs])


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = ir.FunctionType(vectors[0].type, [vector.type for vector in vectors])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), vectors)


def _lane_by_lane(builder: Any, table: Any, indices: Any) -> Any:
    entries = table.type(ir.Undefined)
    for lane in map(_INDEX, range(16)):
        entry = builder.extract_element(table, builder.extract_element(indices, lane))
        entries = builder.insert_element(entries, entry, lane)
    return entries


@_teach(simd.widen, _Lanes, gives=lambda _: _Lanes(types.int16))
def _widen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    extend = builder.sext if signature.args[0].element.signed else builder.zext
    return extend(values[0], context.get_value_type(signature.return_type))


@_teach(simd.narrow, _Lanes, gives=lambda _: _Lanes(types.uint8))
def _narrow(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.trunc(values[0], context.get_value_type(signature.return_type))


@_teach(simd.write, types.Array, types.Integer, _Lanes, gives=lambda *_: types.none)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _store(builder, _at_second(context, builder, signature, values, simd.LANES), values[2])
    return context.get_dummy_value()


@_teach(simd.spread, types.Number, gives=_Lanes)
def _spread(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    blank = context.get_value_type(signature.return_type)(ir.Undefined)
    first = builder.insert_element(blank, values[0], _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(_INDEX, simd.LANES)(None))


@_teach(simd.floats, _Lanes, gives=lambda _: _Lanes(types.float32))
def _floats(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.sitofp(values[0], context.get_value_type(signature.return_type))


@_teach(simd.where, _Lanes, _Lanes, _Lanes, gives=lambda condition, yes, no: yes)
def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.select(*values)


@_teach(simd.bits, _Lanes, gives=lambda _: types.int64)
def _bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.zext(builder.bitcast(values[0], ir.IntType(simd.LANES)), ir.IntType(64))


def _teach_operator(function: Any, on_integers: _Emit, on_floats: _Emit, *sign: str) -> None:
    """Register a binary operator. One with a `sign` is a comparison."""

    def gives(left: _Lanes, right: _Lanes) -> _Lanes | None:
        return None if left != right else _CONDITION if sign else left

    @_teach(function, _Lanes, _Lanes, gives=gives)
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_float = isinstance(signature.args[0].element, types.Float)
        return (on_floats if is_float else on_integers)(builder, *sign, *values)


_teach_operator(operator.add, ir.IRBuilder.add, ir.IRBuilder.fadd)
_teach_operator(operator.sub, ir.IRBuilder.sub, ir.IRBuilder.fsub)
_teach_operator(operator.mul, ir.IRBuilder.mul, ir.IRBuilder.fmul)
_teach_operator(operator.rshift, ir.IRBuilder.ashr, ir.IRBuilder.ashr)
_teach_operator(operator.lt, ir.IRBuilder.icmp_signed, ir.IRBuilder.fcmp_ordered, "<")
_teach_operator(operator.ge, ir.IRBuilder.icmp_signed, ir.IRBuilder.fcmp_ordered, ">=")
