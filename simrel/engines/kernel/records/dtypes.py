"""How a record class becomes a row in memory."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, cast, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

Bits = np.uint64
#: An `int` that may pass two thousand million. Others take half the room.
Int64 = Annotated[int, np.int64]

Row = dict[str, Any]
Array = NDArray[Any]


class Rows(Protocol[T]):
    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...


def constants(values: Iterable[int]) -> list[int]:
    """numba compiles a function anew for each Python integer that it is given, but not these."""
    return [cast(int, np.int64(value)) for value in values]


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """Of a record class, or of the annotation of one of its fields."""
    if kind is Int64:
        return np.dtype(np.int64)
    if get_origin(kind) is Annotated:
        rows, length = get_args(kind)
        return np.dtype((dtype_of(get_args(rows)[0]), (length,)))
    if kind in {int, float, bool, Bits}:
        return np.dtype(np.int32 if kind is int else kind)
    columns = [(name, dtype_of(each)) for name, each in kind.__annotations__.items()]
    # The widest first, so that no room is lost between them.
    columns.sort(key=lambda column: -column[1].alignment)
    return np.dtype((np.record, np.dtype(columns, align=True)), align=True)


def table(record: type, rows: Sequence[Row]) -> Array:
    """The rows as an array. A field that a row leaves out is 0."""
    array = np.zeros(len(rows), dtype_of(record))
    for name in {name for row in rows for name in row}:
        array[name] = np.array([row.get(name, 0) for row in rows], array.dtype[name].base)
    return array
