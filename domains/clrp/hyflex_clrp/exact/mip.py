"""Collects the variables and constraints of a mixed-integer program, and loads them into HiGHS."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

# A linear expression: the coefficient of each variable, by the variable's index.
Terms = dict[int, float]


class Variable(NamedTuple):
    """A variable from `lower` to 1."""

    name: str
    cost: float
    lower: float
    integer: bool


class Constraint(NamedTuple):
    """The constraint lower <= terms <= upper."""

    name: str
    terms: Terms
    lower: float = -math.inf
    upper: float = math.inf


def sum_of(variables: Iterable[int], coefficient: float = 1.0) -> Terms:
    """Return the sum of some variables. Use `|` to add sums that have no variable in common."""
    return dict.fromkeys(variables, coefficient)


class Program:
    """A mixed-integer program whose cost is to be minimised."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []

    def variable(self, name: str, cost: float = 0, lower: float = 0, integer: bool = True) -> int:
        """Add a variable, by default a binary one, and return its index."""
        self.variables.append(Variable(name, float(cost), float(lower), integer))
        return len(self.variables) - 1

    def equal(self, name: str, terms: Terms, value: float) -> None:
        self.constraints.append(Constraint(name, terms, value, value))

    def at_most(self, name: str, terms: Terms, value: float) -> None:
        self.constraints.append(Constraint(name, terms, upper=value))

    def at_least(self, name: str, terms: Terms, value: float) -> None:
        self.constraints.append(Constraint(name, terms, lower=value))

    def to_highs(self, cost_scale: float = 1.0, relaxed: bool = False) -> Any:
        """Return a silent solver that holds the program or, if `relaxed`, its linear relaxation."""
        highs = highspy.Highs()
        highs.silent()
        _, costs, lower, integer = zip(*self.variables, strict=True)
        count, indices = len(costs), np.arange(len(costs), dtype=np.int32)
        require_ok(highs.addVars(count, np.array(lower), np.ones(count)))
        require_ok(highs.changeColsCost(count, indices, cost_scale * np.array(costs)))
        if not relaxed:
            require_ok(highs.changeColsIntegrality(count, indices, np.array(integer, np.uint8)))
        add_constraints(highs, self.constraints)
        return highs

    def write(self, path: str) -> None:
        """Write an MPS or LP file, chosen by the extension, with all the names."""
        highs = self.to_highs()
        for index, variable in enumerate(self.variables):
            highs.passColName(index, variable.name)
        for index, constraint in enumerate(self.constraints):
            highs.passRowName(index, constraint.name)
        require_ok(highs.writeModel(path))
        with open(path, "rb") as file:  # HiGHS does not notice a write that fails.
            file.seek(max(0, file.seek(0, os.SEEK_END) - 20))
            if file.read().splitlines()[-1:] not in ([b"end"], [b"ENDATA"]):
                raise OSError("it was cut short; is the disk full?")


def add_constraints(highs: Any, constraints: Sequence[Constraint]) -> None:
    """Add constraints to a solver, as the rows of a sparse matrix."""
    lower = np.array([row.lower for row in constraints], float)
    upper = np.array([row.upper for row in constraints], float)
    starts = np.cumsum([0, *(len(row.terms) for row in constraints)], dtype=np.int32)
    indices = np.array([index for row in constraints for index in row.terms], np.int32)
    values = np.array([value for row in constraints for value in row.terms.values()], float)
    require_ok(highs.addRows(len(lower), lower, upper, len(values), starts[:-1], indices, values))


def require_ok(status: Any) -> None:
    """HiGHS reports an error by its status, and would go on with half a model."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS rejected the model")
