"""Reads and writes a solution as Pisinger's files hold it: the instance, with marks on items."""

import re
from pathlib import Path

from hyflex_py import InputError, Result
from hyflex_py.domain_tools import (
    Row,
    SavedSolution,
    choose_entry,
    cost_claim,
    naming,
    read_rows,
    solution_of,
    write_lines,
)
from hyflex_py_knapsack.checker import check
from hyflex_py_knapsack.model import Instance
from hyflex_py_knapsack.reader import marked_items, parse, split_entries


def read(
    instance: Instance, path: Path, entry: str | None, first_column: str | None
) -> SavedSolution:
    """Return the items that a file marks, in a listing of this instance or in one row of marks."""
    rows, count = read_rows(path), len(instance.profits)
    with naming(path):
        if len(rows) <= 2 and len(rows[-1].words) == count and (len(rows) == 1 or count > 2):
            packed: list[int] | None = marked_items(rows[-1].wholes("a mark", 0, 1))
            # A line above may give the profit, and then 1 or 0 for whether that is optimal.
            is_stated = len(rows) == 2 and re.fullmatch(r"[\d.]+( [01])?", rows[0].text)
            stated = Row(rows[0].line, rows[0].words[:1]) if is_stated else None
        else:
            entries = split_entries(rows)
            label = choose_entry(entries, entry if len(entries) > 1 else None)
            listed, packed, stated = parse(entries[label], label, first_column)
            if packed is None:
                raise InputError("it marks no item as packed")
            if (listed.profits, listed.weights) != (instance.profits, instance.weights):
                raise InputError("it lists other items")
        return {"packed": packed} | cost_claim(stated, check(instance, {"packed": packed}).cost)


def write(instance: Instance, result: Result, path: Path) -> None:
    packed = set(solution_of(result)["packed"])
    items = enumerate(zip(instance.profits, instance.weights, strict=True), 1)
    lines = [
        "_".join(result.instance.replace("#", " ").split()) or "knapsack",
        f"n {len(instance.profits)}",
        f"c {instance.capacity}",
        f"z {result.cost}",
        f"time {result.seconds:.2f}",
        *(f"{item},{profit},{weight},{int(item in packed)}" for item, (profit, weight) in items),
        "-----",
    ]
    write_lines(path, lines)
