"""Checking, reading and writing saved solutions."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.domain_tools.rows import Row

SavedSolution = Mapping[str, Any]
"""A solution as JSON data, in the form that `Problem.save` returns and a result file holds."""

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_RELATIVE_TOLERANCE = 1e-9


def id_faults(
    solution: object, key: str, ids: Collection[int], noun: str, *, complete: bool = True
) -> list[str]:
    """Return a violation for each way in which `solution[key]` is not a list of distinct `ids`.

    If `complete`, the list must hold all of them. `noun` says what an id stands for, as "job".
    """
    listed = solution.get(key) if isinstance(solution, Mapping) else None
    if not isinstance(listed, list | tuple):
        return [f"the solution has no list '{key}'"]
    known = set(ids)
    counts = Counter(value for value in listed if type(value) is int and value in known)
    unknown = (value for value in listed if type(value) is not int or value not in known)
    return [
        *(f"there is no {noun} {value!r}" for value in unknown),
        *(f"{noun} {value} appears {count} times" for value, count in counts.items() if count > 1),
        *(f"{noun} {value} is missing" for value in ids if complete and value not in counts),
    ]


def cost_claim(stated: Row | None, *costs: float) -> dict[str, float]:
    """Return `{"stated_cost": value}` if a solution file states a wrong cost, and otherwise `{}`.

    `stated` holds the one word that gives the cost. It is right if it equals one of `costs` to as
    many decimals as it shows. Merge the result into the solution that `read_solution` returns,
    and `hyflex check` reports a wrong cost as a violation.
    """
    if stated is None:
        return {}
    value, word = stated.expect(1, "the cost").number(0, "the cost"), stated.words[0]
    exponent = int(Decimal(word).as_tuple().exponent) if _PLAIN_NUMBER.fullmatch(word) else 0
    # Decimals may have been truncated, whereas a whole number has been rounded.
    margin = 10.0**exponent * (0.99 if exponent < 0 else 0.5)
    for cost in costs:
        tolerance = _RELATIVE_TOLERANCE * abs(cost) if cost % 1 else 0.0
        if not math.isfinite(cost) or abs(value - cost) <= max(margin, tolerance):
            return {}
    return {"stated_cost": value}


def solution_of(result: Result) -> SavedSolution:
    """Return the solution of a result, or raise `InputError` if the run found none."""
    if result.solution is None:
        raise InputError("the result holds no solution")
    return result.solution


def write_lines(path: Path, lines: Iterable[object]) -> None:
    """Write a text file in UTF-8, with each of `lines` on a line of its own."""
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
