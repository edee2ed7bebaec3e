"""Teaches numba to treat `Sim`, its tables and their rows as bare pointers.

Passing numba's own arrays between functions costs a reference count and seven machine words for
each, which takes several times longer than an event does. A pointer is one word. Each field is
also declared to overlap with no other, so the compiler need not read again what it has read.

Pointers have no bounds. Under NUMBA_DISABLE_JIT=1 the same code runs on NumPy arrays, checked.
"""

import operator
from typing import Any, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

from simrel.engines.kernel.builds import Build
from simrel.engines.kernel.jit.intrinsics import built_in
from simrel.engines.kernel.records.dtypes import Array, Rows, dtype_of
from simrel.engines.kernel.records.sim import Sim

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_ADDRESS = _BYTE.as_pointer()
_CACHE_LINE = 64


class _Pointer(types.Type):  # type: ignore[misc]
    """`kind` is the annotation of what it points at, and `label` names that memory."""

    def __init__(self, kind: Any, label: str) -> None:
        self.kind, self.label = kind, label
        super().__init__(f"{type(self).__name__}({label})")


class _Row(_Pointer):
    pass


class _Table(_Pointer):
    pass


class _Addresses(_Pointer):
    """A `Sim` is the list of its tables' addresses, with `tallies_all`. Its type has the build."""

    def __init__(self, build: Build) -> None:
        self.build = build
        super().__init__(Sim, "Sim")
        self.name += build.name


_TABLES = [name for name in Sim._fields if name not in Sim._field_defaults]


class _SimModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, sim: _Pointer) -> None:
        super().__init__(
            manager, sim, [("addresses", types.voidptr), ("tallies_all", types.boolean)]
        )


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, pointer: _Pointer) -> None:
        super().__init__(manager, pointer, _ADDRESS)


def _type_of(kind: Any, label: str) -> Any:
    """What compiled code gets when it reads a field, a row or a table."""
    dtype = None if get_origin(kind) is Rows else dtype_of(kind)
    if dtype is None or dtype.shape:
        rows = kind if dtype is None else get_args(kind)[0]
        return _Table(get_args(rows)[0], label)
    if dtype.names:
        return _Row(kind, kind.__name__)
    return types.int64 if dtype.kind == "i" else numba.from_dtype(dtype)


def _field(owner: _Pointer, name: str) -> tuple[Any, str]:
    return owner.kind.__annotations__[name], f"{owner.label}.{name}"


def tagged(builder: Any, access: Any, label: str) -> Any:
    """Tag a load or store as touching only the memory of that label."""
    add = builder.module.add_metadata
    node = add([label, add(["simrel"]), _WORD(0)])
    access.set_metadata("tbaa", add([node, node, _WORD(0)]))
    return access


def _cell(builder: Any, address: Any, kind: Any) -> Any:
    dtype = dtype_of(kind)
    stored = ir.DoubleType() if dtype.kind == "f" else ir.IntType(8 * dtype.itemsize)
    return builder.bitcast(address, stored.as_pointer())


def _read(builder: Any, address: Any, kind: Any, label: str) -> Any:
    if isinstance(_type_of(kind, label), _Pointer):
        return address
    value = tagged(builder, builder.load(_cell(builder, address, kind)), label)
    if kind is bool:
        return builder.icmp_unsigned("!=", value, _BYTE(0))
    return builder.sext(value, _WORD) if kind is int else value


def _write(builder: Any, address: Any, kind: Any, label: str, value: Any) -> None:
    cell = _cell(builder, address, kind)
    resize = {bool: builder.zext, int: builder.trunc}.get(kind)
    tagged(
        builder, builder.store(resize(value, cell.type.pointee) if resize else value, cell), label
    )


def _field_address(builder: Any, row: _Row, address: Any, name: str) -> Any:
    fields: Any = dtype_of(row.kind).fields
    return builder.gep(address, [_WORD(fields[name][1])], inbounds=True)


def row_address(builder: Any, table: _Table, address: Any, index: Any) -> Any:
    offset = builder.mul(index, _WORD(dtype_of(table.kind).itemsize), flags=["nsw"])
    return builder.gep(address, [offset], inbounds=True)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, owner: _Pointer, name: str) -> Any:
        return _type_of(*_field(owner, name))


class _Indexing(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
        if not isinstance(table := arguments[0], _Table):
            return None
        element = _type_of(table.kind, table.label)
        if len(arguments) == 2:
            return signature(element, table, types.int64)
        return signature(types.none, table, types.int64, element)


def _get_table(_: Any, builder: Any, __: _Addresses, sim: Any, name: str) -> Any:
    if name == "tallies_all":
        return builder.extract_value(sim, 1)
    addresses = builder.bitcast(builder.extract_value(sim, 0), _ADDRESS.as_pointer())
    found = builder.load(builder.gep(addresses, [_WORD(_TABLES.index(name))]))
    found.set_metadata("invariant.load", builder.module.add_metadata([]))
    return found


def _get_field(_: Any, builder: Any, row: _Row, address: Any, name: str) -> Any:
    return _read(builder, _field_address(builder, row, address, name), *_field(row, name))


def _set_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    (row, given), (kind, label) = call.args, _field(call.args[0], name)
    value = context.cast(builder, values[1], given, _type_of(kind, label))
    _write(builder, _field_address(builder, row, values[0], name), kind, label, value)


def _get_item(_: Any, builder: Any, call: Any, values: Any) -> Any:
    table = call.args[0]
    return _read(builder, row_address(builder, table, *values), table.kind, table.label)


def _set_item(context: Any, builder: Any, call: Any, values: Any) -> Any:
    table = call.args[0]
    _write(builder, row_address(builder, table, *values[:2]), table.kind, table.label, values[2])
    return context.get_dummy_value()


class _Handle(int):
    """The address of a list of the tables' addresses. numba takes it for a `Sim`."""

    addresses: Array
    build: Build


def sim_for(tables: Sim, build: Build) -> Any:
    """What Python passes as a `Sim`. The caller must keep the arrays in `tables` alive."""
    arrays: list[Any] = [getattr(tables, name) for name in _TABLES]
    if numba.config.DISABLE_JIT:
        kinds = (Sim.__annotations__[name] for name in _TABLES)
        rows = (a if get_origin(k) is Rows else a[0] for a, k in zip(arrays, kinds, strict=True))
        return Sim(*rows)._replace(**build._asdict())
    addresses = np.array([array.ctypes.data for array in arrays], np.uintp)
    handle = _Handle(addresses.ctypes.data)
    handle.addresses, handle.build = addresses, build
    return handle


def _unbox_sim(_: _Addresses, handle: Any, c: Any) -> Any:
    fields = [c.pyapi.long_as_voidptr(handle), ir.IntType(1)(True)]
    return NativeValue(cgutils.pack_struct(c.builder, fields))


def _with_tallies(_: Any, sim: Any, tallies_all: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.insert_value(*values, 1)

    return sim(sim, types.boolean), emit


@built_in(_with_tallies)
def with_tallies(sim: Sim, tallies_all: bool) -> Sim:
    return sim._replace(tallies_all=tallies_all)


def _prefetch(_: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        number = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [_ADDRESS, number, number, number])
        prefetch = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        size = dtype_of(row.kind).itemsize
        for offset in [*range(0, size - 1, _CACHE_LINE), size - 1]:
            address = builder.gep(values[0], [_WORD(offset)])
            builder.call(prefetch, [address, number(0), number(3), number(1)])
        return context.get_dummy_value()

    return types.none(row), emit


@built_in(_prefetch)
def prefetch(row: object) -> None:
    """Start bringing a row into the processor's cache."""


def _copy_rows(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        ends = (row_address(builder, target, *values[at : at + 2]) for at in (0, 2))
        cgutils.raw_memcpy(builder, *ends, values[4], dtype_of(target.kind).itemsize)
        return context.get_dummy_value()

    return types.none(target, types.int64, source, types.int64, types.int64), emit


@built_in(_copy_rows)
def copy_rows(target: Any, to: int, source: Any, start: int, count: int) -> None:
    target[to : to + count] = source[start : start + count]


register_model(_Row)(_Model)
register_model(_Table)(_Model)
register_model(_Addresses)(_SimModel)
typeof_impl.register(_Handle)(lambda handle, _: _Addresses(handle.build))
unbox(_Addresses)(_unbox_sim)
infer_getattr(_Fields)
for _operator in (operator.getitem, operator.setitem):
    infer_global(_operator)(_Indexing)
lower_getattr_generic(_Addresses)(_get_table)
lower_getattr_generic(_Row)(_get_field)
lower_setattr_generic(_Row)(_set_field)
lower_builtin(operator.getitem, _Table, types.int64)(_get_item)
lower_builtin(operator.setitem, _Table, types.int64, types.Any)(_set_item)
