"""Verifies a saved truth assignment in plain Python, independently of the search."""

import math

from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults
from hyflex_py_sat.model import Clauses, Instance


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the weight of the clauses that `{"true": [variable, ...]}` leaves false."""
    variables = range(1, instance.variables + 1)
    if faults := id_faults(solution, "true", variables, "variable", complete=False):
        return Verdict(math.nan, faults)
    cost = sum(instance.weights[index] for index in false_clauses(instance.clauses, solution))
    violations = [
        f"hard clause {index + 1} ({' '.join(map(str, instance.hard[index]))}) is false"
        for index in false_clauses(instance.hard, solution)
    ]
    return Verdict(cost, violations)


def false_clauses(clauses: Clauses, solution: SavedSolution) -> list[int]:
    """Return the indices of the clauses that the solution leaves false."""
    true = set(solution["true"])
    return [
        index
        for index, clause in enumerate(clauses)
        if not any((abs(literal) in true) == (literal > 0) for literal in clause)
    ]
