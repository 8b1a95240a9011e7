"""SIMD vectors of 32-bit integers, which LLVM maps to the processor's widest registers.

Numba does not vectorise many independent copies of a recurrence, so the descent does it by hand.
Each function here returns the signature and the code generator of one vector operation.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 16

Vector = Any

_ELEMENT = ir.IntType(32)
_LLVM_VECTOR = ir.VectorType(_ELEMENT, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_VECTOR = _VectorType("Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _LLVM_VECTOR)


_intrinsic: Callable[[Any], Any] = intrinsic  # With types, for mypy.


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    grid = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(grid.data, _LLVM_VECTOR.as_pointer()), [arguments[1]])


@_intrinsic
def load(_: Any, grid: Any, row: Any) -> Any:
    """Load a row of an `IntGrid` that has `LANES` columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _VECTOR(grid, types.int64), generate


@_intrinsic
def store(_: Any, grid: Any, row: Any, vector: Any) -> Any:
    """Store a vector in a row of such a grid."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(grid, types.int64, _VECTOR), generate


@_intrinsic
def broadcast(_: Any, number: Any) -> Any:
    """Put one number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = _LLVM_VECTOR(None)
        first = builder.insert_element(zeros, arguments[0], _ELEMENT(0))
        return builder.shuffle_vector(first, zeros, zeros)

    return _VECTOR(types.int32), generate


@_intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    """Add two vectors, lane by lane."""
    return _VECTOR(_VECTOR, _VECTOR), lambda _, builder, __, arguments: builder.add(*arguments)


@_intrinsic
def maximum(_: Any, first: Any, second: Any) -> Any:
    """Take the maximum in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *arguments), *arguments)

    return _VECTOR(_VECTOR, _VECTOR), generate


@_intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, take `then if left < right else otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *arguments[:2]), *arguments[2:])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), generate
