"""Reads and writes assignments as the solvers of the SAT and MaxSAT competitions print them."""

import itertools
from pathlib import Path

from hyflex_py import InputError, Result
from hyflex_py.domain_tools import (
    Row,
    SavedSolution,
    cost_claim,
    naming,
    read_rows,
    solution_of,
    write_lines,
)
from hyflex_py_sat.checker import check
from hyflex_py_sat.model import Instance
from hyflex_py_sat.reader import without_comments

_LITERALS_PER_LINE = 10
_STATUS_WORDS = ("s", "o", "sat", "unsat", "indet")  # They begin the lines that hold no values.


def write(instance: Instance, result: Result, path: Path) -> None:
    """Write literals for a plain formula, and a string of 0s and 1s for a weighted one."""
    true, variables = set(solution_of(result)["true"]), range(1, instance.variables + 1)
    optimal = result.stopped == "optimal" or not result.cost
    if instance.weighted:
        head = [f"o {result.cost}", "s OPTIMUM FOUND" if optimal else "s SATISFIABLE"]
        lines = ["".join("01"[variable in true] for variable in variables)]
    else:
        status = "s OPTIMUM FOUND" if optimal else "s UNKNOWN"
        head = [f"o {result.cost}", status] if result.cost else ["s SATISFIABLE"]
        words = [str(variable if variable in true else -variable) for variable in variables] + ["0"]
        starts = range(0, len(words), _LITERALS_PER_LINE)
        lines = [" ".join(words[start : start + _LITERALS_PER_LINE]) for start in starts]
    write_lines(path, [*head, *(f"v {line}" for line in lines)])


def read(instance: Instance, path: Path) -> SavedSolution:
    """Return the last assignment in a solver's log, from its "v" lines or in MiniSat's form."""
    rows = list(without_comments(read_rows(path)))
    with naming(path):
        values = _last_values(rows)
        true = _from_bits(values, instance.variables)
        solution = {"true": _from_literals(values, instance) if true is None else true}
        return solution | cost_claim(_stated_cost(rows, instance), check(instance, solution).cost)


def _last_values(rows: list[Row]) -> list[Row]:
    """Return the last run of lines of values, without their "v"."""
    runs = itertools.groupby(reversed(rows), lambda row: row.words[0].lower() in _STATUS_WORDS)
    last = next((list(run) for is_status, run in runs if not is_status), [])
    values = [Row(line, words[words[0].lower() == "v" :]) for line, words in reversed(last)]
    if not (values := [row for row in values if row.words]):
        raise InputError("it holds no assignment: there is no line of values")
    return values


def _from_bits(rows: list[Row], variables: int) -> list[int] | None:
    """Return the true variables, or None if the rows hold literals instead of 0s and 1s."""
    words = [word for row in rows for word in row.words]
    bits = "".join(words)
    if bits.strip("01"):
        return None
    is_unspaced = len(words) == len(rows) and (len(words) == 1 or words[-1] != "0")
    if len(bits) != variables and not is_unspaced:
        return None
    if len(bits) % variables or (len(rows) == 1 and len(bits) != variables):
        found = len(bits) if len(rows) == 1 else len(bits) % variables
        raise rows[-1].error(f"it has {found} values, for {variables} variables")
    return [variable for variable, bit in enumerate(bits[-variables:], 1) if bit == "1"]


def _from_literals(rows: list[Row], instance: Instance) -> list[int]:
    """Return the true variables of the last assignment. One ends at a 0, or once it is complete."""
    count, values, is_closed = instance.variables, dict[int, bool](), False
    used = set(map(abs, itertools.chain(*instance.clauses, *instance.hard)))
    for row in rows:
        for index, literal in enumerate(row.wholes("a literal", -count, count)):
            variable = abs(literal)
            if index == 0 and literal:
                if is_closed or (variable in values and used <= values.keys()):
                    values = {}
            elif literal and is_closed:
                raise row.error("a literal follows the 0 that ends the assignment")
            is_closed = not literal
            if literal and values.setdefault(variable, literal > 0) != (literal > 0):
                raise row.error(f"variable {variable} is both true and false")
    if not is_closed and (missing := used - values.keys()) and not all(values.values()):
        raise rows[-1].error(f"variable {min(missing)} has no value; is the file cut short?")
    return sorted(variable for variable, is_true in values.items() if is_true)


def _stated_cost(rows: list[Row], instance: Instance) -> Row | None:
    """Return the cost on the last "o" line. Calling a plain formula satisfied states 0."""
    for line, (key, *rest) in reversed(rows):
        if key.lower() == "o":
            return Row(line, rest[:1])
    claims = (row for row in rows if row.text.lower() in ("s satisfiable", "sat"))
    return None if instance.weighted else next((Row(row.line, ["0"]) for row in claims), None)
