"""Typed data for kernels, declared once by annotations, which NumPy, Numba and mypy all read.

A `Record` describes the rows of a `Table`. A `Struct` holds tables and numbers, and reaches a kernel as one pointer.
A tuple of arrays would be copied, seven words an array, at every call, and take as long again to compile.
"""

import operator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar, get_args, get_origin, overload

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate

Row = TypeVar("Row")
Long = Annotated[int, "64 bits"]
DTYPES: dict[Any, str] = {float: "f8", Long: "i8", int: "i4", bool: "?"}
WORD = ir.IntType(64)

if TYPE_CHECKING:

    class Table(np.ndarray[Any, Any], Generic[Row]):
        @overload  # type: ignore[override]
        def __getitem__(self, index: int) -> Row: ...
        @overload
        def __getitem__(self, index: str | slice | np.ndarray[Any, Any]) -> Any: ...
        def __getitem__(self, index: Any) -> Any: ...
else:

    class Table(Generic[Row]):
        """An array to Python. A kernel can take its length, and index it from 0, unchecked."""


class Record:
    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, np.dtype(DTYPES[kind])) for name, kind in cls.__annotations__.items()]
        cls.dtype = np.dtype(sorted(fields, key=lambda field: -field[1].itemsize), align=True)

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...]) -> Any:
        return np.zeros(shape, cls.dtype)


class Struct:
    """Numbers start at 0 and tables empty. A table may be given as its length. A kernel cannot set a frozen number."""

    _fields: ClassVar[dict[str, tuple[int, Any]]]
    _numba_type_: ClassVar["StructType"]

    def __init_subclass__(cls, frozen: bool = False) -> None:
        cls._fields, cls._numba_type_ = _lay_out(cls), StructType(cls, frozen)

    def __init__(self, **values: Any) -> None:
        words = np.zeros(2 * len(self._fields), np.int64)
        vars(self).update(_words=words, _floats=words.view(np.float64), _address=words.ctypes.data)
        for name, value in (dict.fromkeys(self._fields, 0) | values).items():
            setattr(self, name, value)

    def copy(self) -> Self:
        values = {name: getattr(self, name) for name in self._fields}
        return type(self)(**values | {name: vars(self)[name].copy() for name in values if name in vars(self)})

    def copy_from(self, other: Self) -> None:
        for name in self._fields:
            if name in vars(self):
                getattr(self, name).view(np.uint8)[:] = getattr(other, name).view(np.uint8)
            else:
                setattr(self, name, getattr(other, name))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in self._fields:
                raise AttributeError(name)
            at, kind = self._fields[name]
            return self._floats.item(at) if kind is float else self._words.item(at)

        def __setattr__(self, name: str, value: Any) -> None:
            at, kind = self._fields[name]
            if isinstance(kind, np.dtype):
                table = np.ascontiguousarray(value, kind).ravel() if np.ndim(value) else np.zeros(value, kind)
                vars(self)[name], self._words[at : at + 2] = table, (table.ctypes.data, len(table))
            else:
                (self._floats if kind is float else self._words)[at] = value


def _lay_out(struct: type) -> dict[str, tuple[int, Any]]:
    """Each field's first word, and the type of a number or the dtype of a table, which takes two: address, length."""
    fields = {}
    for position, (name, kind) in enumerate(struct.__annotations__.items()):
        if get_origin(kind) is Table:
            (row,) = get_args(kind)
            kind = np.dtype(DTYPES[row]) if row in DTYPES else row.dtype
        fields[name] = 2 * position, kind
    return fields


class StructType(types.Type):
    def __init__(self, struct: type[Struct], frozen: bool) -> None:
        self.struct, self.frozen = struct, frozen
        super().__init__(f"{struct.__module__}.{struct.__name__}")

    def field(self, name: str) -> Any:
        kind = self.struct._fields[name][1]
        if isinstance(kind, np.dtype):
            return TableType(numba.from_dtype(kind))
        return types.float64 if kind is float else types.boolean if kind is bool else types.int64


class TableType(types.Type):
    def __init__(self, row: Any) -> None:
        self.row = row
        super().__init__(f"Table[{row}]")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "Table", (self.row,)


@extending.register_model(StructType)
@extending.register_model(TableType)
class _PointerToWords(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@extending.unbox(StructType)
def _unbox(kind: StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    words = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(words)


@extending.infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:  # type: ignore[override]
        return kind.field(name) if name in kind.struct._fields else None


def _load(builder: Any, pointer: Any, constant: bool) -> Any:
    value = builder.load(pointer)
    if constant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _word(builder: Any, kind: StructType, words: Any, name: str) -> Any:
    word = builder.gep(words, [WORD(kind.struct._fields[name][0])], inbounds=True)
    return builder.bitcast(word, ir.DoubleType().as_pointer()) if kind.field(name) == types.float64 else word


@extending.lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, words: Any, name: str) -> Any:
    word, field = _word(builder, kind, words, name), kind.field(name)
    if isinstance(field, TableType):
        return word
    value = _load(builder, word, kind.frozen)
    return builder.trunc(value, ir.IntType(1)) if field == types.boolean else value


@extending.lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    if kind.frozen:
        raise TypeError(f"{kind} is frozen")
    value = context.cast(builder, arguments[1], given, kind.field(name))
    value = builder.zext(value, WORD) if kind.field(name) == types.boolean else value
    builder.store(value, _word(builder, kind, arguments[0], name))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, index = signature.args[:2]
    first = builder.bitcast(arguments[0], context.get_data_type(table.row).as_pointer().as_pointer())
    offset = context.cast(builder, arguments[1], index, types.int64)
    return builder.gep(_load(builder, first, True), [offset], inbounds=True)


@extending.type_callable(operator.getitem)
def _type_get_row(context: Any) -> Any:
    return lambda table, index: table.row if isinstance(table, TableType) else None


@extending.lower_builtin(operator.getitem, TableType, types.Integer)
def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _row(context, builder, signature, arguments))


@extending.type_callable(operator.setitem)
def _type_set_row(context: Any) -> Any:
    return lambda table, index, value: types.none if isinstance(table, TableType) else None


@extending.lower_builtin(operator.setitem, TableType, types.Integer, types.Any)
def _set_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = signature.args[0].row
    value = context.cast(builder, arguments[2], signature.args[2], row)
    context.pack_value(builder, row, value, _row(context, builder, signature, arguments))
    return context.get_dummy_value()


@extending.type_callable(len)
def _type_length(context: Any) -> Any:
    return lambda table: types.int64 if isinstance(table, TableType) else None


@extending.lower_builtin(len, TableType)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _load(builder, builder.gep(arguments[0], [WORD(1)]), True)
