"""Eight times at once, which the processor's vector instructions take in a few steps."""

from typing import Any

from llvmlite import ir
from numba import types

from simrel.engines.kernel.jit.intrinsics import built_in
from simrel.engines.kernel.jit.pointers import row_address, tagged
from simrel.engines.kernel.records.dtypes import Rows

_INDEX = ir.IntType(32)


def _load(builder: Any, table: Any, values: Any) -> Any:
    eight = ir.VectorType(ir.DoubleType(), 8).as_pointer()
    address = builder.bitcast(row_address(builder, table, *values[:2]), eight)
    return tagged(builder, builder.load(address, align=8), table.label)


def _eight_of(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, 8), None)
    return _picked(builder, builder.insert_element(blank, value, _INDEX(0)), [0] * 8)


def _lowest(builder: Any, times: Any) -> Any:
    for half in (4, 2, 1):
        one, other = (_picked(builder, times, range(at, at + half)) for at in (0, half))
        times = builder.select(builder.fcmp_ordered("<", one, other), one, other)
    return builder.extract_element(times, _INDEX(0))


def _picked(builder: Any, vector: Any, places: Any) -> Any:
    chosen = ir.Constant(ir.VectorType(_INDEX, len(places)), list(places))
    return builder.shuffle_vector(vector, vector, chosen)


def _least(_: Any, table: Any, start: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _lowest(builder, _load(builder, table, values))

    return types.float64(table, types.int64), emit


@built_in(_least)
def least(times: Rows[float], start: int) -> float:
    return min(times[start + place] for place in range(8))


def _least_with(_: Any, table: Any, start: Any, place: Any, time: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        places = ir.Constant(ir.VectorType(values[2].type, 8), list(range(8)))
        is_new = builder.icmp_signed("==", places, _eight_of(builder, values[2]))
        times = builder.select(is_new, _eight_of(builder, values[3]), _load(builder, table, values))
        return _lowest(builder, times)

    return types.float64(table, types.int64, types.int64, types.float64), emit


@built_in(_least_with)
def least_with(times: Rows[float], start: int, place: int, time: float) -> float:
    """As if one of them were `time`. A processor is slow to read eight just after setting one."""
    return min(time if each == place else times[start + each] for each in range(8))


def _at_most(_: Any, table: Any, start: Any, limit: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        times, limits = _load(builder, table, values), _eight_of(builder, values[2])
        flags, bits = builder.fcmp_ordered("<=", times, limits), ir.IntType(64)(0)
        # By fours, which is the width of a register. LLVM's way of joining them is slower.
        for start in (0, 4):
            four = builder.bitcast(_picked(builder, flags, range(start, start + 4)), ir.IntType(4))
            bits = builder.or_(bits, builder.shl(builder.zext(four, bits.type), bits.type(start)))
        return bits

    return types.int64(table, types.int64, types.float64), emit


@built_in(_at_most)
def at_most(times: Rows[float], start: int, limit: float) -> int:
    """A bit for each of the eight that is no later than the limit."""
    return sum(1 << place for place in range(8) if times[start + place] <= limit)
