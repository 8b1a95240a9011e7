"""The Numba type of an array in a struct, whose references compiled code does not count."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

_WORD = ir.IntType(64)


class FieldArray(types.Array):  # type: ignore[misc]
    """An array field. Its slices and copies are ordinary arrays."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"field({dtype}, {ndim}d)")


@register_model(FieldArray)
class _Model(models.ArrayModel):  # type: ignore[misc]
    """The Python object owns the memory, so there is no reference to count."""

    def traverse(self, builder: Any) -> list[Any]:
        return []

    def inner_models(self) -> list[Any]:
        return []


def assemble(context: Any, builder: Any, kind: FieldArray, data: Any, shape: list[Any]) -> Any:
    """Emit the code that builds an array from the address of its elements and its shape."""
    model = context.data_model_manager[kind]
    size = _WORD(kind.dtype.bitwidth // 8 if kind.dtype != types.boolean else 1)
    strides = [size] if kind.ndim == 1 else [builder.mul(shape[1], size), size]
    count = shape[0] if kind.ndim == 1 else builder.mul(*shape)
    array, position = ir.Constant(model.get_value_type(), None), model.get_field_position
    for name, value in (("data", data), ("nitems", count), ("itemsize", size)):
        array = builder.insert_value(array, value, position(name))
    for axis in range(kind.ndim):
        array = builder.insert_value(array, shape[axis], [position("shape"), axis])
        array = builder.insert_value(array, strides[axis], [position("strides"), axis])
    return array
