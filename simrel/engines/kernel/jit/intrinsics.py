"""Single machine instructions and hints, each beside the Python that stands for it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from simrel.engines.kernel.records.dtypes import Array, Bits

F = TypeVar("F", bound=Callable[..., Any])

_FLAG, _WORD, _FLOAT = ir.IntType(1), ir.IntType(64), ir.DoubleType()


def built_in(definition: Callable[..., Any]) -> Callable[[F], F]:
    """Compiled code gets this numba intrinsic in the place of the function."""

    def choose(plain: F) -> F:
        return plain if numba.config.DISABLE_JIT else cast(F, intrinsic(definition))

    return choose


def _rarely(_: Any, condition: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        shape = ir.FunctionType(_FLAG, [_FLAG, _FLAG])
        expect = builder.module.declare_intrinsic("llvm.expect", [_FLAG], shape)
        return builder.call(expect, [values[0], _FLAG(0)])

    return types.boolean(types.boolean), emit


@built_in(_rarely)
def rarely(condition: bool) -> bool:
    """That condition, with a hint to keep its branch out of the usual path."""
    return condition


def _lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(bits), lambda _, builder, __, values: builder.cttz(values[0], _FLAG(1))


@built_in(_lowest_bit)
def lowest_bit(bits: Bits | int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1


def _highest_bit(_: Any, bits: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.sub(values[0].type(63), builder.ctlz(values[0], _FLAG(1)))

    return types.int64(bits), emit


@built_in(_highest_bit)
def highest_bit(bits: Bits | int) -> int:
    return int(bits).bit_length() - 1


def _multiply_add(_: Any, first: Any, second: Any, third: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        shape = ir.FunctionType(_FLOAT, [_FLOAT] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [_FLOAT], shape), values
        )

    return types.float64(*[types.float64] * 3), emit


@built_in(_multiply_add)
def multiply_add(first: float, second: float, third: float) -> float:
    return first * second + third


def _bits_of(_: Any, number: Any) -> Any:
    return types.int64(types.float64), lambda _, builder, __, of: builder.bitcast(of[0], _WORD)


@built_in(_bits_of)
def bits_of(number: float) -> int:
    """For numbers that are not negative, the bits are in the same order as the numbers."""
    return np.float64(number).view(np.int64)  # type: ignore[return-value]


def _from_bits(_: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, of: builder.bitcast(of[0], _FLOAT)


@built_in(_from_bits)
def from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


def _copy(_: Any, target: Any, source: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        to, of = (context.make_array(source)(context, builder, each) for each in values)
        cgutils.raw_memcpy(builder, to.data, of.data, of.nitems, of.itemsize)
        return context.get_dummy_value()

    return types.none(target, source), emit


@built_in(_copy)
def copy(target: Array, source: Array) -> None:
    target[:] = source


def _choosing(comparison: str) -> Any:
    def choose(context: Any, first: Any, second: Any) -> Any:
        kind = context.unify_types(types.unliteral(first), types.unliteral(second))

        def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
            compare = builder.fcmp_ordered if kind == types.float64 else builder.icmp_signed
            return builder.select(compare(comparison, *values), *values)

        return (kind(kind, kind), emit) if kind in (types.float64, types.int64) else None

    return intrinsic(choose)


@intrinsic  # type: ignore[untyped-decorator]
def _int(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        return context.cast(builder, values[0], number, types.int64)

    return types.int64(number), emit


#: These stand in for Python's own, of which numba would compile a function for each use.
#: No number in the kernel is NaN.
STAND_INS: dict[str, Any] = {"min": _choosing("<"), "max": _choosing(">"), "int": _int}
