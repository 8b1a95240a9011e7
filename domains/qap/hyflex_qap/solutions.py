"""Reads and writes QAPLIB's solution files: the size, the cost, and a permutation."""

import logging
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
from hyflex_qap.checker import check
from hyflex_qap.model import Instance


def read(instance: Instance, path: Path) -> SavedSolution:
    """Some published files count from 0. Others list the inverse, which the stated cost reveals."""
    rows = [Row(row.line, row.text.replace(",", " ").split()) for row in read_rows(path)]
    with naming(path):
        numbers = [number for row in rows for number in row.wholes("each value")]
        if len(numbers) < 2 or len(numbers) != numbers[0] + 2:
            raise InputError("expected a size, a cost, and then as many locations as that size")
    _, cost, *listed = numbers
    locations = [location + 1 for location in listed] if 0 in listed else listed
    verdict = check(instance, {"locations": locations})
    if verdict.ok and verdict.cost != cost:
        inverse = [locations.index(number) + 1 for number in sorted(locations)]
        if check(instance, {"locations": inverse}).cost == cost:
            logging.getLogger("hyflex").info("%s: read as the facility at each location", path)
            return {"locations": inverse}
    return {"locations": locations} | cost_claim(Row(rows[0].line, [str(cost)]), verdict.cost)


def write(instance: Instance, result: Result, path: Path) -> None:
    locations = solution_of(result)["locations"]
    write_lines(path, [f"{len(locations)} {result.cost}", " ".join(map(str, locations))])
