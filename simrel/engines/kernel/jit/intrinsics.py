"""Single machine instructions and hints, each beside the Python that stands for it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simrel.engines.kernel.columns import Bits

F = TypeVar("F", bound=Callable[..., Any])

_FLAG = ir.IntType(1)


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
def highest_bit(bits: Bits) -> int:
    return int(bits).bit_length() - 1
