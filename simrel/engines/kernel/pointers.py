"""Arrays as bare pointers, for the compiled code.

Passing numba's own arrays between functions costs a reference count and seven machine words for
each, which takes several times longer than an event does. A pointer is one word and has no count.
It has no bounds either: under NUMBA_DISABLE_JIT=1 the same code runs on NumPy arrays, checked.
"""

import operator
from typing import Any, Protocol, TypeVar

from numba import types
from numba.extending import intrinsic, models, overload, register_model

T = TypeVar("T")


class Rows(Protocol[T]):
    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...


def rows(array: Any) -> Any:
    """The elements of a contiguous array. The caller keeps the array alive."""
    return array


class _RowsType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Rows({element._code})")


class _RowsModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, rows_type: _RowsType) -> None:
        element = manager.lookup(rows_type.element).get_data_type()
        super().__init__(manager, rows_type, element.as_pointer())


def _first_element(_: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return _RowsType(array.dtype)(array), emit


def _load(_: Any, pointer: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.unpack_value(builder, pointer.element, builder.gep(values[0], values[1:]))

    return pointer.element(pointer, types.intp), emit


def _store(_: Any, pointer: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.pack_value(builder, pointer.element, values[2], builder.gep(values[0], values[1:2]))
        return context.get_dummy_value()

    return types.none(pointer, types.intp, pointer.element), emit


first_element, load, store = intrinsic(_first_element), intrinsic(_load), intrinsic(_store)


def _rows(array):  # type: ignore[no-untyped-def]
    return lambda array: first_element(array)


def _getitem(pointer, index):  # type: ignore[no-untyped-def]
    if isinstance(pointer, _RowsType):
        return lambda pointer, index: load(pointer, index)
    return None


def _setitem(pointer, index, value):  # type: ignore[no-untyped-def]
    if isinstance(pointer, _RowsType):
        return lambda pointer, index, value: store(pointer, index, value)
    return None


register_model(_RowsType)(_RowsModel)
overload(rows)(_rows)
overload(operator.getitem)(_getitem)
overload(operator.setitem)(_setitem)
