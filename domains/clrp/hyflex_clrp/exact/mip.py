"""A mixed-integer program under construction, and its hand-over to HiGHS."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

Terms = dict[int, float]


class Column(NamedTuple):
    name: str
    cost: float
    lower: float
    upper: float
    integer: bool


class Row(NamedTuple):
    """The constraint lower <= sum of coefficient * column <= upper."""

    name: str
    terms: Terms
    lower: float = -math.inf
    upper: float = math.inf


def total(columns: Iterable[int], coefficient: float = 1.0) -> Terms:
    """The sum of some columns. Join sums of different columns with `|`."""
    return dict.fromkeys(columns, coefficient)


class Program:
    """Columns and rows, to be minimised."""

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []

    def variable(
        self,
        name: str,
        cost: float = 0.0,
        lower: float = 0.0,
        upper: float = 1.0,
        integer: bool = True,
    ) -> int:
        """Add a column, by default a binary one, and return its number."""
        self.columns.append(Column(name, float(cost), float(lower), float(upper), integer))
        return len(self.columns) - 1

    def equal(self, name: str, terms: Terms, value: float) -> None:
        self.rows.append(Row(name, terms, value, value))

    def at_most(self, name: str, terms: Terms, value: float) -> None:
        self.rows.append(Row(name, terms, upper=value))

    def at_least(self, name: str, terms: Terms, value: float) -> None:
        self.rows.append(Row(name, terms, lower=value))

    def load(self, cost_scale: float = 1.0, relaxed: bool = False) -> Any:
        """A silent solver that holds the program or, if `relaxed`, its linear relaxation."""
        highs = highspy.Highs()
        highs.silent()
        names, costs, lower, upper, integer = zip(*self.columns, strict=True)
        numbers = np.arange(len(names), dtype=np.int32)
        require(highs.addVars(len(names), np.array(lower), np.array(upper)))
        require(highs.changeColsCost(len(names), numbers, cost_scale * np.array(costs)))
        if not relaxed:
            require(highs.changeColsIntegrality(len(names), numbers, np.array(integer, np.uint8)))
        add_rows(highs, self.rows)
        return highs

    def write(self, path: str) -> None:
        """Write an MPS or LP file, chosen by the extension, with the columns' and rows' names."""
        highs = self.load()
        for number, column in enumerate(self.columns):
            highs.passColName(number, column.name)
        for number, row in enumerate(self.rows):
            highs.passRowName(number, row.name)
        require(highs.writeModel(path))
        with open(path, "rb") as file:  # HiGHS does not notice a write that fails.
            file.seek(max(0, file.seek(0, os.SEEK_END) - 20))
            if file.read().splitlines()[-1:] not in ([b"end"], [b"ENDATA"]):
                raise OSError("it was cut short; is the disk full?")


def add_rows(highs: Any, rows: Sequence[Row]) -> None:
    """Add rows to a solver."""
    starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
    require(
        highs.addRows(
            len(rows),
            np.array([row.lower for row in rows], float),
            np.array([row.upper for row in rows], float),
            starts[-1],
            starts[:-1],
            np.array([column for row in rows for column in row.terms], np.int32),
            np.array([value for row in rows for value in row.terms.values()], float),
        )
    )


def require(status: Any) -> None:
    """HiGHS reports errors by status, and would go on with half a model."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS rejected the model")
