"""Reads the formats of HyFlex, BPPLIB, OR-Library and VPSolver."""

import itertools
import re
from pathlib import Path

from hyflex_py import InputError
from hyflex_py.domain_tools import Row, choose_entry, naming, peek_rows, read_rows
from hyflex_py_binpacking.model import MAX_ITEMS, Instance

_NUMBERS = re.compile(r"(\d+(\.\d*)?|\.\d+)( \d+(\.\d*)?| \.\d+)*")


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are bin packing. 2 means a damaged file."""
    widths = list(map(_count_numbers, rows[:12]))
    if widths[1:4] in ([0, 2, 1], [0, 3, 1]) or _vpsolver_dimensions(rows):
        return 4
    if widths[:2] != [1, 1] or set(widths[2:]) not in ({1}, {2}):
        return 0
    if rows[0].words[0] == str(len(rows) - 2):
        return 3
    capacity, *sizes = (float(row.words[0]) for row in rows[1:12])
    return 2 if widths[2] == 1 and max(sizes) <= capacity else 0


def read(path: Path, entry: str | None = None) -> Instance:
    """Return the file's instance or, if it holds several, the one that `entry` names."""
    with naming(path):
        if len(head := peek_rows(path, head=True)) > 3:
            _require_supported(head)
        if len(rows := read_rows(path)) < 3:
            raise InputError("expected a capacity, a number of items, and their sizes")
        if _is_or_library(rows):
            entries = _or_library_entries(rows)
            label = choose_entry(entries, entry)
            return _after_header(entries[label], label if len(entries) > 1 else path.stem)
        choose_entry(["1"], entry)
        if _vpsolver_dimensions(rows):
            return _bpplib([rows[2], rows[1], *rows[3:]], path.stem)
        if _is_hyflex(rows):
            rows[2].expect(2, "the capacity and the number of items, after two lines of labels")
            return _after_header(rows[2:], path.stem)
        return _bpplib(rows, path.stem)


def _require_supported(head: list[Row]) -> None:
    """Refuse a file whose first rows show that it is unsupported, before the rest is read."""
    if (dimensions := _vpsolver_dimensions(head)) > 1:
        raise head[0].error(
            f"this is VPSolver's vector packing in {dimensions} dimensions; only one is supported"
        )
    if not (_is_or_library(head) or _is_hyflex(head)):
        head[2 if dimensions else 0].whole(0, "the number of items", 1, MAX_ITEMS)
    elif _count_numbers(head[2]) > 1:
        head[2].whole(1, "the number of items", 1, MAX_ITEMS)


def _count_numbers(row: Row) -> int:
    """Return how many numbers a row has, or 0 if it has anything else."""
    return len(row.words) if _NUMBERS.fullmatch(row.text) else 0


def _vpsolver_dimensions(rows: list[Row]) -> int:
    """Return the number of dimensions if the rows are in VPSolver's format, and otherwise 0."""
    widths = list(map(_count_numbers, rows[:4]))
    count = widths[1] if len(widths) == 4 else 0
    return count if widths == [1, count, 1, count + 1] and rows[0].text == str(count) else 0


def _is_or_library(rows: list[Row]) -> bool:
    return len(rows[2].words) == 3 and len(rows[0].words) == 1 and not _count_numbers(rows[1])


def _is_hyflex(rows: list[Row]) -> bool:
    return not _count_numbers(rows[0]) or (len(rows[2].words) == 2 and not _count_numbers(rows[1]))


def _or_library_entries(rows: list[Row]) -> dict[str, list[Row]]:
    """Return each instance's header and sizes, by the label on the line before the header."""
    starts = [index for index, row in enumerate(rows) if index > 1 and len(row.words) == 3]
    spans = itertools.pairwise([*starts, len(rows) + 1])
    entries = {rows[start - 1].text: rows[start : max(start + 1, end - 1)] for start, end in spans}
    if len(entries) != (count := rows[0].whole(0, "the number of instances")):
        raise rows[0].error(f"it announces {count} instances, but {len(entries)} labels follow")
    return entries


def _after_header(rows: list[Row], name: str) -> Instance:
    """Read a line with the capacity and the number of items, and then their sizes."""
    header, *body = rows
    _require_lines(header, 1, body)
    return Instance(_sizes(body), header.number(0, "the capacity"), name)


def _bpplib(rows: list[Row], name: str) -> Instance:
    """Read BPPLIB's format. In its cutting-stock form, each size is followed by its count."""
    header, second, *body = rows
    header.expect(1, "the number of items")
    capacity, sizes = second.expect(1, "the capacity").number(0, "the capacity"), list[float]()
    _require_lines(header, 0, body)
    if len(body[0].words) == 1:
        return Instance(_sizes(body), capacity, name)
    for row in body:
        row.expect(2, "a size, and how many items have it")
        sizes += [row.number(0, "a size")] * row.whole(1, "a number of items", 0, MAX_ITEMS)
        if len(sizes) > MAX_ITEMS:
            raise row.error(f"there must be at most {MAX_ITEMS} items in all")
    return Instance(sizes, capacity, name)


def _require_lines(header: Row, index: int, body: list[Row]) -> None:
    if len(body) != (count := header.whole(index, "the number of items", 1, MAX_ITEMS)):
        raise header.error(f"it announces {count} sizes, but {len(body)} lines follow")


def _sizes(rows: list[Row]) -> list[float]:
    return [row.expect(1, "a size").number(0, "a size") for row in rows]
