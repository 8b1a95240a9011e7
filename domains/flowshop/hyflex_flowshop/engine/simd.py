"""Vectors of 32-bit integers for compiled code, which LLVM maps to the processor's widest.

Numba does not vectorise a recurrence that runs in many independent copies, so it is spelled out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 16

Lanes = Any

_ELEMENT = ir.IntType(32)
_VECTOR = ir.VectorType(_ELEMENT, WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _operation(typer: Callable[..., Any]) -> Callable[..., Any]:
    """Make a compiled function from one that gives its signature and its code generator."""
    operation: Callable[..., Any] = intrinsic(typer)
    return operation


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    grid = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(grid.data, _VECTOR.as_pointer()), [arguments[1]])


@_operation
def load(_: Any, grid: Any, row: Any) -> Any:
    """A row of an `IntGrid` that has `WIDTH` columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _LANES(grid, types.int64), generate


@_operation
def store(_: Any, grid: Any, row: Any, lanes: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(grid, types.int64, _LANES), generate


@_operation
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = _VECTOR(None)
        first = builder.insert_element(zeros, arguments[0], _ELEMENT(0))
        return builder.shuffle_vector(first, zeros, zeros)

    return _LANES(types.int32), generate


@_operation
def add(_: Any, first: Any, second: Any) -> Any:
    """The sum in each lane."""
    return _LANES(_LANES, _LANES), lambda _, builder, __, arguments: builder.add(*arguments)


@_operation
def larger(_: Any, first: Any, second: Any) -> Any:
    """The maximum in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), generate


@_operation
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if left < right else otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *arguments[:2]), *arguments[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), generate
