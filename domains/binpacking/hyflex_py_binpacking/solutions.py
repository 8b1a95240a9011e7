"""Reads and writes a packing as text: a line for each bin, with the numbers of its items."""

import re
from pathlib import Path

from hyflex_py import Result
from hyflex_py.domain_tools import (
    Row,
    SavedSolution,
    cost_claim,
    naming,
    read_rows,
    solution_of,
    write_lines,
)
from hyflex_py.files import read_head
from hyflex_py_binpacking.checker import check
from hyflex_py_binpacking.model import Instance

_HEADING = re.compile(r"\s*#\s*\d+\s+bins,\s+cost\s+(\S+)")


def read(instance: Instance, path: Path) -> SavedSolution:
    with naming(path):
        solution = {"bins": [row.wholes("an item") for row in read_rows(path)]}
        heading = _HEADING.match(read_head(path))
        stated = Row(1, [heading[1]]) if heading else None
        return solution | cost_claim(stated, check(instance, solution).cost)


def write(instance: Instance, result: Result, path: Path) -> None:
    bins = [" ".join(map(str, items)) for items in solution_of(result)["bins"]]
    write_lines(path, [f"# {len(bins)} bins, cost {result.cost}", *bins])
