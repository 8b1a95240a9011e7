"""Decides whether a table lists sites or vehicles, and which column gives each field."""

from __future__ import annotations

import re

from hyflex_clrp.read.tables.cells.money import currencies_of
from hyflex_clrp.read.tables.cells.numbers import split_unit, values_of
from hyflex_clrp.read.tables.cells.text import (
    NOTHING,
    UNKNOWN,
    key_of,
    lower_text,
    quote,
    text_of,
    words_of,
)
from hyflex_clrp.read.tables.cells.units import TIME, names_a_unit, unit_of
from hyflex_clrp.read.tables.columns.fields import DEPOT_WORDS, FIELDS, KINDS, LOADS
from hyflex_clrp.read.tables.columns.headings import FieldMatch, heading_key, match_heading
from hyflex_clrp.read.tables.columns.table import Column, Table
from hyflex_clrp.read.tables.sheets.sheet import Row

# What pandas, R and databases write for an empty cell.
_EXPORTED_BLANKS = frozenset(("NaN", "nan", "NaT", "<NA>", "None", "NA", "NULL", "null", "\\N"))
_NOT_FOR_SITES, _NOT_FOR_VEHICLES = ("vehicle", "depot"), ("service", "force", "pickup")
# A bare number that is this many times larger or smaller than those with a unit has another unit.
_MAX_SIZE_RATIO = 10


def lists_vehicles(table: Table) -> bool:
    """Return whether a table's headings or the name of its sheet show that it lists vehicles."""
    matches = [match_heading(heading) for heading in table.header.cells]
    fields, keys = {match.key for match in matches}, set(map(heading_key, table.header.cells))
    for match in matches:
        if match.field == "pickup" or (match.field == "demand" and not match.is_vague):
            return False
    lists_depots = (
        keys & {*DEPOT_WORDS, "openingcost", "force"}
        or ("type" in keys and "demand" in fields)
        or any(len(word) > 1 and word in KINDS for word in words_of(table.sheet.name))
    )
    has_coordinates = bool(fields & {"x", "lat"})
    return (
        bool(re.search("vehicle|fleet|truck|lorr|vans", key_of(table.sheet.name)))
        or ("count" in keys and not has_coordinates and not lists_depots)
        or ("vehicle" in fields and not (has_coordinates and "id" in fields))
    )


def assign_columns(table: Table) -> None:
    """Give each field the filled column whose heading names it most surely."""
    _clear_exported_blanks(table)
    candidates: dict[str, list[tuple[bool, int, int]]] = {}
    for column in table.all_columns:
        _adopt_unit_of_cells(column)
        if (match := _confirmed_match(column)).field:
            ranking = (not column.is_filled, match.rank, column.position)
            candidates.setdefault(match.key, []).append(ranking)
    for key, rankings in candidates.items():
        (_, rank, position), *others = sorted(rankings)
        column = table.columns[key] = table.all_columns[position]
        column.field = key.partition(":")[0]
        if others and others[0][:2] == (False, rank):
            rival = table.all_columns[others[0][2]]
            raise table.error(
                f"the columns {quote(column.heading)} and {quote(rival.heading)} both give "
                f"'{key}'. Remove or rename one, or give {rival.flag()}",
                column=rival,
            )


def _clear_exported_blanks(table: Table) -> None:
    """Empty the cells that hold NaN, NULL or the like, except where that may be an id."""
    ids = {at.position for at in table.all_columns if at.match.field in ("id", "depot", "end")}
    for row in table.rows:
        if not _EXPORTED_BLANKS.isdisjoint(row.cells):
            for position, cell in enumerate(row.cells):
                if cell in _EXPORTED_BLANKS and position not in ids:
                    row.cells[position] = ""


def _confirmed_match(column: Column) -> FieldMatch:
    """Return the field that a heading names, unless the table or the cells contradict it."""
    table, heading, match = column.table, column.heading, column.match
    key = "" if heading.role else key_of(heading)
    if match.field in (_NOT_FOR_VEHICLES if table.of_vehicles else _NOT_FOR_SITES):
        fits = False
    elif match.field == "demand" and match.is_vague:  # "Amount" may be money.
        fits = not any(map(currencies_of, column.cells))
    elif key == "open":  # With only 0 and 1, it says whether a site is open, and not when.
        fits = set(map(text_of, column.cells)) - {"", "0"} != {"1"}
    elif key and not table.of_vehicles and (key == "cap" or heading_key(heading) == "count"):
        # For a client, CAP is an Italian postcode, and a count is of goods and not of vehicles.
        fits = not _is_filled_for_clients(column)
        match = match if key == "cap" else FieldMatch("count", 1)
    else:
        fits = True
    return match if fits else FieldMatch()


def _is_filled_for_clients(column: Column) -> bool:
    fields = {other.position: other.match.field for other in column.table.all_columns}
    types = [position for position, field in fields.items() if field == "type"]
    loads = [position for position, field in fields.items() if field in ("demand", "pickup")]

    def is_client(row: Row) -> bool:
        kind = next(filter(None, (KINDS.get(key_of(row.at(at))) for at in types)), None)
        return kind == "client" if kind else any(row.at(at) != "" for at in loads)

    return any(
        lower_text(row.at(column.position)) not in (*NOTHING, *UNKNOWN, "0") and is_client(row)
        for row in column.table.rows
    )


def _adopt_unit_of_cells(column: Column) -> None:
    """Give a heading without a unit the smallest unit that the column's cells show."""
    field = column.match.field
    dimensions = FIELDS[field].dimensions if field else ()
    if not dimensions or TIME in dimensions or unit_of(column.heading, *dimensions):
        return
    distinct = dict.fromkeys(column.cells)
    if not re.search(r"[^\W\d]", "".join(cell for cell in distinct if isinstance(cell, str))):
        return
    cells = list(map(split_unit, distinct))
    words = list(dict.fromkeys(word for _, word in cells if word))
    units = {unit: word for word in words if (unit := unit_of(word, *dimensions))}
    if not units:
        if words and field in LOADS and not any(map(names_a_unit, words)):
            column.add_unit(words[0])  # The cells count pieces.
        return
    with_unit: list[float] = []
    bare: list[float] = []
    for number, word in cells:
        (with_unit if word else bare).extend(filter(None, values_of(number).values()))
    low, high = min(with_unit, default=0), max(with_unit, default=0)
    is_unlike = any(not low / _MAX_SIZE_RATIO <= value <= high * _MAX_SIZE_RATIO for value in bare)
    if is_unlike or (bare and len(units) > 1):
        raise column.error(
            "has a unit in only some cells. Add it to the others, or name theirs, as in "
            f"{column.flag(field, units[min(units)])}"
        )
    column.add_unit(units[min(units)])
