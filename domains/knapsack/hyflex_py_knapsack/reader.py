"""Reads the formats of HyFlex, Pisinger and Jooken, and bare lists of profits and weights."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

from hyflex_py import InputError
from hyflex_py.domain_tools import Row, choose_entry, naming, peek_rows, quoted, read_rows
from hyflex_py_knapsack.model import MAX_ITEMS, Instance

_COUNT_KEYS, _CAPACITY_KEYS = ("npieces:", "n"), ("capacity:", "c")
_MAX_PREFACE = 8  # Rows that a spreadsheet may have added above Pisinger's first instance.
_LONG_HEAD = 1000  # This many rows may be only the beginning of a file.


class Listing(NamedTuple):
    """An instance and, if its file gives them, the items marked as packed and their profit."""

    instance: Instance
    packed: list[int] | None = None
    optimum: Row | None = None


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are a knapsack instance."""
    if rows and (_key(rows[0]) == "npieces:" or _first_title(rows) is not None):
        return 4
    if len(rows) < 2 or not (count := rows[0].words[0]).isdecimal():
        return 0
    widths, stated = [len(row.words) for row in rows], float(count)
    if widths[:2] == [1, 3]:  # Jooken numbers the items from 0, and ends with the capacity.
        is_numbered = all(row.words[0] == str(item) for item, row in enumerate(rows[1:-1][:10]))
        return 4 if is_numbered and (widths[-1] == 1 or len(rows) > _LONG_HEAD) else 0
    start = 2 if widths[:2] == [1, 1] else 1
    if widths[0] > 2 or set(widths[start:][: min(int(stated), 11)]) != {2}:
        return 0
    lines = len(rows) - start - (widths[-1] == stated and len(rows) - start > stated)
    if start == 2:  # A location-routing file begins in the same way, but is longer.
        return 3 if lines == stated else 0
    words = (word for row in rows for word in row.words)
    could_be_vertices = (word.isdecimal() and float(word) <= stated for word in words)
    if widths[0] == 1 or (rows[0].words[1] == count and all(could_be_vertices)):
        return 0
    return 2 if lines == stated or _LONG_HEAD < lines < stated else 0


def read(path: Path, entry: str | None, first_column: str | None) -> tuple[Instance, float | None]:
    """Return the instance that `entry` names, or the only one, and any optimum that is stated."""
    with naming(path):
        _require_size(peek_rows(path, head=True))
        entries = split_entries(read_rows(path))
        label = choose_entry(entries, entry)
        if first_column == "weight" and _key(entries[label][0]) in _COUNT_KEYS:
            raise InputError("in this format the profit comes first; leave out --first-column")
        name = label if len(entries) > 1 else path.stem
        instance, _, optimum = parse(entries[label], name, first_column)
        return instance, optimum.number(0, "the optimum") if optimum else None


def split_entries(rows: list[Row]) -> dict[str, list[Row]]:
    """Return each instance's rows by its title. Only Pisinger's files hold several."""
    rows = rows[_first_title(rows) or 0 :]
    if list(map(_key, _csv_cells(rows[1:2]))) != ["n"]:
        return {"1": rows}
    rows = [rows[0]._replace(words=rows[0].text.strip(',;"').split()), *_csv_cells(rows[1:])]
    starts = [index for index, row in enumerate(rows) if index and _key(row) == "n"]
    entries: dict[str, list[Row]] = {}
    for start, end in itertools.pairwise([*starts, len(rows) + 1]):
        title, body = rows[start - 1], rows[start : max(start + 1, end - 1)]
        if title.text in entries:
            raise title.error(f"there is already an instance {quoted(title.text)}")
        entries[title.text] = [row for row in body if row.text.strip("-")]
    return entries


def parse(rows: list[Row], name: str, first_column: str | None) -> Listing:
    """Read the rows of one instance, in whichever format they are."""
    if _key(rows[0]) in _COUNT_KEYS:
        return _with_keywords(rows, name)
    if [len(row.words) for row in rows[:2]] == [1, 3]:
        return _jooken(rows, name, first_column)
    return _bare_list(rows, name, first_column)


def marked_items(marks: list[int]) -> list[int]:
    """Return the numbers of the items whose mark is 1."""
    return list(itertools.compress(itertools.count(1), marks))


def _key(row: Row) -> str:
    return row.words[0].lower()


def _csv_cells(rows: list[Row]) -> list[Row]:
    """Split rows at commas too, and at what a spreadsheet may have saved in their place."""
    split = (Row(row.line, re.sub('[,;"]', " ", row.text).split()) for row in rows)
    return [row for row in split if row.words]


def _first_title(rows: list[Row]) -> int | None:
    """Return the index of the title of Pisinger's first instance, which "n" and "c" follow."""
    for index in range(min(len(rows), _MAX_PREFACE)):
        cells = _csv_cells(rows[index + 1 : index + 4])
        keys, is_narrow = list(map(_key, cells)), {len(row.words) for row in cells[:2]} == {2}
        if keys == ["n", "c", "z"] or (keys[:2] == ["n", "c"] and is_narrow):
            return index
    return None


def _require_size(head: list[Row]) -> None:
    """Refuse a file whose first rows show that it is too large, before the rest is read."""
    keyed = [row for row in _csv_cells(head[:2]) if _key(row) in _COUNT_KEYS]
    if keyed and len(keyed[0].words) == 2:
        keyed[0].whole(1, "the number of items", 1, MAX_ITEMS)
    elif head and head[0].words[0].isdecimal():
        head[0].whole(0, "the number of items", 1, MAX_ITEMS)


def _with_keywords(rows: list[Row], name: str) -> Listing:
    """Read the format of HyFlex or of Pisinger, who may add a mark to each item."""
    header, *body = (row for row in rows if _key(row) not in ("z", "time"))
    header.expect(2, f"'{header.words[0]}' and the number of items")
    if not body or _key(body[0]) not in _CAPACITY_KEYS:
        raise header.error("expected the capacity in the next line")
    capacity, *items = body
    capacity.expect(2, f"'{capacity.words[0]}' and the capacity")
    _require_lines(header, 1, items)
    has_marks = _key(header) == "n" and len(items[0].words) != 3
    _require_numbered(items, 1, has_marks)
    instance = _instance(items, (1, 2), capacity.number(1, "the capacity"), name)
    packed = marked_items([row.whole(3, "a mark", 0, 1) for row in items]) if has_marks else None
    optima = (Row(row.line, row.words[-1:]) for row in rows if _key(row) == "z")
    return Listing(instance, packed, next(optima, None))


def _jooken(rows: list[Row], name: str, first_column: str | None) -> Listing:
    """Read the count, items numbered from 0 or from 1, and then the capacity."""
    header, *items, last = rows
    last.expect(1, "the capacity, after the last item")
    _require_lines(header, 0, items)
    _require_numbered(items, items[0].whole(0, "the first item's number", 0, 1), has_marks=False)
    columns = (2, 1) if first_column == "weight" else (1, 2)
    return Listing(_instance(items, columns, last.number(0, "the capacity"), name))


def _bare_list(rows: list[Row], name: str, first_column: str | None) -> Listing:
    """Read the count and the capacity, two numbers for each item, and perhaps a row of marks."""
    header, *items = rows
    if is_split := len(header.words) == 1 and bool(items):
        header = Row(header.line, header.words + items.pop(0).words)
    header.expect(2, "the number of items and the capacity")
    count, packed = header.whole(0, "the number of items", 1, MAX_ITEMS), None
    if len(items) == count + 1 and len(items[-1].words) == count:
        packed = marked_items(items.pop().wholes("a mark", 0, 1))
    _require_lines(header, 0, items)
    for row in items:
        row.expect(2, "a profit and a weight")
    if is_split and first_column is None:
        raise items[0].error(
            "with the count and the capacity on lines of their own, files differ in the order of "
            "the columns: jMetalPy's have the weight first, and kplib's the profit. Give "
            "--first-column weight or --first-column profit"
        )
    columns = (1, 0) if first_column == "weight" else (0, 1)
    return Listing(_instance(items, columns, header.number(1, "the capacity"), name), packed)


def _require_lines(header: Row, index: int, items: list[Row]) -> None:
    if len(items) != (count := header.whole(index, "the number of items", 1, MAX_ITEMS)):
        raise header.error(f"it announces {count} items, but {len(items)} lines follow")


def _require_numbered(items: list[Row], first: int, has_marks: bool) -> None:
    for number, row in enumerate(items, first):
        row.expect(3 + has_marks, "a number, a profit and a weight" + has_marks * ", then 0 or 1")
        if row.whole(0, "an item's number") != number:
            raise row.error(f"expected item {number}, not {row.words[0]}")


def _instance(items: list[Row], columns: tuple[int, int], capacity: float, name: str) -> Instance:
    profits = [row.number(columns[0], "a profit") for row in items]
    return Instance(profits, [row.number(columns[1], "a weight") for row in items], capacity, name)
