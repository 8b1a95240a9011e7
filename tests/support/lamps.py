"""A plain-Python domain whose costs can have any unit, zero and type.

A solution is a row of lamps, and each one that is dark costs its position's weight, 1 to 3.
"""

from decimal import Decimal
from fractions import Fraction

import numpy as np
from attrs import frozen

from hyflex_py import FunctionLLH, Kind, Problem, ProblemDomain, Verdict, parameter

FILE = __file__
TYPES = {"float": float, "int": int, "fraction": Fraction, "decimal": Decimal}


def toggle(lamps, context):
    lamps[context.rng.randrange(len(lamps))] ^= 1
    return lamps, 1


def light_one(lamps, context):
    lamps[context.rng.randrange(len(lamps))] = 1
    return lamps, 1


def mix(lamps, context):
    return [context.rng.choice(pair) for pair in zip(lamps, context.partner, strict=True)], 1


class LampsProblem(Problem):
    def __init__(self, count, domain):
        self.count, self.domain = count, domain

    def heuristics(self):
        return [
            FunctionLLH("toggle", Kind.MUTATION, toggle),
            FunctionLLH("mix", Kind.CROSSOVER, mix),
            FunctionLLH("light-one", Kind.LOCAL_SEARCH, light_one),
        ]

    def construct(self, rng):
        return [0] * self.count

    def feasible(self, lamps):
        return sum(lamps) >= self.domain.least_lit

    def cost(self, lamps):
        penalty = 0 if self.feasible(lamps) else self.domain.penalty
        kind = TYPES.get(self.domain.kind) or np.dtype(self.domain.kind).type
        return kind(self.domain.cost_of(lamps) + penalty)

    def copy(self, lamps, spare=None):
        return list(lamps)

    def save(self, lamps):
        return {"lamps": list(lamps if self.domain.kind in TYPES else np.array(lamps, np.int8))}

    def load(self, data):
        return list(data["lamps"])


@frozen
class Lamps(ProblemDomain):
    """Light every lamp. A file holds their number."""

    name = "lamps"

    unit: float = parameter(1.0, "Factor on the weights")
    offset: float = parameter(0.0, "Added to every cost")
    base: int = parameter(0, "If not 0, the exact offset, with a unit of 1")
    kind: str = parameter("float", "The type of a cost")
    known: float | None = parameter(None, "The best-known cost")
    least_lit: int = parameter(0, "Fewer lit lamps are infeasible")
    penalty: float = parameter(1e6, "Added to the cost of such a solution")

    def cost_of(self, lamps):
        dark = sum(1 + place % 3 for place, lit in enumerate(lamps) if not lit)
        return self.base + dark if self.base else self.offset + self.unit * dark

    def read(self, path):
        return int(path.read_text())

    def example(self):
        return 30

    def prepare(self, instance, pool, rng):
        return LampsProblem(instance, self)

    def best_known(self, instance):
        return self.known

    def check(self, instance, solution):
        lamps = solution.get("lamps")
        if not isinstance(lamps, list) or len(lamps) != instance:
            return Verdict(float("nan"), ["the number of lamps is wrong"])
        few = [f"only {sum(lamps)} lamps are lit"] if sum(lamps) < self.least_lit else []
        return Verdict(self.cost_of(lamps), few)
