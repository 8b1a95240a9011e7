"""Records of arrays and numbers that Python and compiled code share.

A struct is a block of 8-byte words: a number takes one, an array takes its address and shape.
The Python object owns the arrays, so compiled code gets one pointer and counts no references.
With Numba's own `structref`, each use of an array field costs two atomic operations.
"""

from __future__ import annotations

import operator
import typing
from typing import Annotated, Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

from hyflex_py.compiled.field_arrays import FieldArray, assemble

Bools = Annotated[NDArray[np.bool_], types.Array(types.boolean, 1, "C")]
Ints = Annotated[NDArray[np.int32], types.Array(types.int32, 1, "C")]
# Unsigned, so that indexing with an element skips Numba's test for a negative index.
Indices = Annotated[NDArray[np.uint32], types.Array(types.uint32, 1, "C")]
IndexGrid = Annotated[NDArray[np.uint32], types.Array(types.uint32, 2, "C")]
Longs = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C")]
Floats = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]
IntGrid = Annotated[NDArray[np.int32], types.Array(types.int32, 2, "C")]
LongGrid = Annotated[NDArray[np.int64], types.Array(types.int64, 2, "C")]
FloatGrid = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)
# Bytes left free around a struct. Threads that write to one line of the cache slow each other.
_CACHE_LINE = 64


class _Field(NamedTuple):
    offset: int
    type: Any


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, _Field], switches: dict[str, bool]) -> None:
        self.fields, self.switches = fields, switches
        super().__init__(name)

    @property
    def key(self) -> object:
        return self.name, tuple(self.fields.items()), tuple(self.switches.items())


def numba_type_of(hint: Any) -> Any:
    """Return the type that an annotation stands for in compiled code."""
    return _NUMBERS.get(hint) or getattr(hint, "_numba_type_", None) or hint.__metadata__[0]


@dataclass_transform(kw_only_default=True)
class Struct:
    """Base of a record whose annotated fields compiled functions can use by name.

    A field is an `int`, `float` or `bool`, an array (`Ints`, `FloatGrid` and so on) or another
    struct. Give every field without a default as a keyword. Both Python and compiled code can
    set a number. An array is converted to the field's type, and then only its elements can change.
    Compiled code cannot make or return a struct, and must not return one of its arrays.

    A `ClassVar[bool]` is a *switch*: compiled code treats it as a constant, so a branch on it is
    free. A subclass that changes its value is compiled separately. See `Compiler.when`.
    """

    _numba_type_: ClassVar[Any]
    _defaults: ClassVar[dict[str, Any]] = {}
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields, switches, size = {}, {}, 0
        cls._defaults = dict(cls._defaults)
        for name, hint in typing.get_type_hints(cls, include_extras=True).items():
            if name.startswith("_"):
                continue
            if hint == ClassVar[bool]:
                switches[name] = getattr(cls, name)
                continue
            kind = numba_type_of(hint)
            fields[name] = _Field(size, kind)
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            setattr(
                cls,
                name,
                _number_property(size, hint) if hint in _NUMBERS else _read_only_property(name),
            )
            size += 1 + getattr(kind, "ndim", 0)
        cls._numba_type_ = _StructType(f"{cls.__module__}.{cls.__qualname__}", fields, switches)
        cls._size = size

    def __init__(self, **values: Any) -> None:
        fields = self._numba_type_.fields
        values = {**self._defaults, **values}
        if wrong := sorted(values.keys() ^ fields.keys()):
            raise TypeError(f"{type(self).__name__}: missing or unknown fields: {', '.join(wrong)}")
        block = memoryview(bytearray(8 * self._size + 2 * _CACHE_LINE))[_CACHE_LINE:-_CACHE_LINE]
        self._ints, self._floats = block.cast("q"), block.cast("d")
        self._address = _address_of(np.frombuffer(block, np.uint8))
        for name, (offset, kind) in fields.items():
            value = values[name]
            if isinstance(kind, types.Array):
                value = np.require(value, _DTYPES[kind.dtype], ["C", "A"])
                if value.ndim != kind.ndim:
                    raise TypeError(f"{name} must have {kind.ndim} dimensions, not {value.ndim}")
                for index, word in enumerate((_address_of(value), *value.shape)):
                    self._ints[offset + index] = word
            elif isinstance(kind, _StructType):
                if getattr(value, "_numba_type_", None) != kind:
                    raise TypeError(f"{name} must be a {kind.name}")
                self._ints[offset] = value._address
            else:
                setattr(self, name, value)
                continue
            self.__dict__[f"_field_{name}"] = value

    def copy(self) -> Self:
        """Return a struct with copies of the arrays. Nested structs are shared."""
        values = {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in self._values().items()
        }
        return type(self)(**values)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._values())

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._numba_type_.fields}


_DTYPES = {
    types.boolean: np.bool_,
    types.int32: np.int32,
    types.uint32: np.uint32,
    types.int64: np.int64,
    types.float64: np.float64,
}


def _rebuild(cls: type[Struct], values: dict[str, Any]) -> Struct:
    return cls(**values)


def _address_of(array: NDArray[Any]) -> int:
    return int(array.__array_interface__["data"][0])


def _read_only_property(name: str) -> property:
    return property(operator.attrgetter(f"_field_{name}"))


def _number_property(offset: int, kind: type) -> property:
    def write(struct: Any, value: Any) -> None:
        (struct._floats if kind is float else struct._ints)[offset] = kind(value)

    if kind is float:
        return property(lambda struct: struct._floats[offset], write)
    return property(lambda struct: kind(struct._ints[offset]), write)


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(kind: _StructType, struct: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(struct, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        if name in kind.switches:
            return types.boolean
        found = kind.fields[name].type if name in kind.fields else None
        return FieldArray(found.dtype, found.ndim) if isinstance(found, types.Array) else found


def _pointer(builder: Any, struct: Any, offset: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(offset)]), content.as_pointer())


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, owner: _StructType, struct: Any, name: str) -> Any:
    if name in owner.switches:
        return context.get_constant(types.boolean, owner.switches[name])
    offset, kind = owner.fields[name]
    if kind == types.boolean:
        return cgutils.as_bool_bit(builder, builder.load(_pointer(builder, struct, offset, _WORD)))
    if not isinstance(kind, types.Array):
        return builder.load(_pointer(builder, struct, offset, context.get_value_type(kind)))

    def fixed_word(index: int, content: Any) -> Any:
        # An array's address and shape never change, so LLVM may hoist them out of loops.
        word = builder.load(_pointer(builder, struct, offset + index, content))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    data = fixed_word(0, context.get_data_type(kind.dtype).as_pointer())
    shape = [fixed_word(1 + axis, _WORD) for axis in range(kind.ndim)]
    return assemble(context, builder, kind, data, shape)


@lower_setattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (owner, given), (struct, value) = signature.args, arguments
    offset, kind = owner.fields[name]
    if kind not in _NUMBERS.values():
        raise TypeError(f"{name} is not a number, so it cannot be replaced")
    value = context.cast(builder, value, given, kind)
    if kind == types.boolean:
        value = builder.zext(value, _WORD)
    builder.store(value, _pointer(builder, struct, offset, value.type))
