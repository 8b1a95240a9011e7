"""Turns the rows of tables into records of depots, clients and vehicles."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from hyflex_clrp.read.tables.cells import numbers
from hyflex_clrp.read.tables.cells.money import currencies_of
from hyflex_clrp.read.tables.cells.numbers import NumberError, NumberParser
from hyflex_clrp.read.tables.cells.text import (
    NOTHING,
    UNKNOWN,
    UNLIMITED,
    Cell,
    is_error,
    key_of,
    lower_text,
    quote,
    text_of,
)
from hyflex_clrp.read.tables.cells.units import names_a_unit, unit_of
from hyflex_clrp.read.tables.columns.fields import (
    AMOUNTS,
    AXES,
    COSTS,
    FIELDS,
    FORCED,
    GLOBE,
    KINDS,
    LOADS,
    PLANE,
    REQUIRED,
)
from hyflex_clrp.read.tables.columns.table import Column, Table
from hyflex_clrp.read.tables.sheets.sheet import Row
from hyflex_py import InputError
from hyflex_py.delimited import DecimalMark

_MAX_DEGREES = {"lat": 90, "lon": 180}
_CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f-\x9f]")
_ADVICE_FOR_DEPOTS = (
    "Depots need the columns 'capacity' and 'opening_cost': write 'unlimited' for no limit, and 0 "
    "for no cost"
)


class Record(NamedTuple):
    """The row of a depot, a client or a vehicle. Its methods take a key of `Table.columns`."""

    kind: str
    id: str
    table: Table
    row: Row

    def cell(self, key: str) -> Cell:
        return self.table.cell(self.row, key)

    def error(self, key: str, fault: str) -> InputError:
        """Return an error such as "the demand of client 7 is empty"."""
        noun = FIELDS[key].noun if key in FIELDS else ""
        message = f"the {noun or describe(key)} of {self.kind} {self.id} {fault}"
        return self.table.error(message, self.row, self.table.columns.get(key))

    def bad_value(self, key: str, reason: str) -> InputError:
        """Return an error that quotes the cell. `reason` begins with its punctuation."""
        return self.error(key, f"is {quote(self.cell(key))}{reason}")

    def number(self, key: str, part: Cell | None = None) -> float:
        """Return the value of a cell, or of a `part` of it, in the unit of the instance."""
        column = self.table.columns.get(key) or self.table.require(
            key, FIELDS[key].advice if self.kind == "depot" else ""
        )
        cell, factor = self.row.at(column.position) if part is None else part, column.factor
        if key == "capacity" and str(cell).casefold() in UNLIMITED:
            return math.inf
        if part is None and (split := numbers.split_unit(cell))[1]:
            cell, factor = split[0], factor * self._factor_to_column_unit(key, split[1])
        try:
            value = column.parser.parse(cell, signed=key in AXES)
        except NumberError as error:
            self.refuse_unknown(key)
            advice = FIELDS[column.field].advice if cell == "" else ""
            raise self.error(key, f"{error}. {advice}" if advice else str(error)) from error
        if abs(value) > (limit := _MAX_DEGREES.get(key, math.inf)):
            raise self.bad_value(key, f"; it must be from -{limit} to {limit}")
        return value * factor

    def _factor_to_column_unit(self, key: str, word: str) -> float:
        column = self.table.columns[key]
        dimensions = FIELDS[column.field].dimensions
        own, wanted = unit_of(word, *dimensions), unit_of(column.heading, *dimensions)
        if own and wanted and own.dimension == wanted.dimension:
            return wanted.size / own.size if key == "cost_per_distance" else own.size / wanted.size
        agrees = key_of(word) in key_of(column.heading) or (word == "pieces" and key == "count")
        if wanted or (not agrees and (column.field in LOADS or names_a_unit(word))):
            reason = f", but its column is {quote(column.heading)}. Give it in that column's unit"
            raise self.bad_value(key, reason)
        return 1.0

    def refuse_unknown(self, key: str) -> None:
        """Refuse a cell such as "tbd", which means neither 0 nor that there is no limit."""
        if lower_text(self.cell(key)) in UNKNOWN:
            column = self.table.columns[key]
            sentences = [", which may stand for any value. Fill it in", FIELDS[column.field].advice]
            if column.field not in (*REQUIRED, *LOADS, *COSTS):
                sentences.append(f"To leave the column out, give {column.flag()}")
            raise self.bad_value(key, ". ".join(filter(None, sentences)))

    def require_empty(self, key: str) -> None:
        """Refuse a value that this kind of site cannot have. Its type or its row may be wrong."""
        cell = self.cell(key)
        if cell == "" or str(cell).casefold() in (*NOTHING, *UNKNOWN):
            return
        if not numbers.is_zero(numbers.split_unit(cell)[0]):
            flag = self.table.columns[key].flag()
            reason = f", but a {self.kind} has none. To leave the column out, give {flag}"
            raise self.bad_value(key, reason)

    def forced(self) -> str:
        """Return "open", "shut" or "", as the column `force` says."""
        if lower_text(cell := self.cell("force")) in (*NOTHING, "n/a"):
            return ""
        if key_of(cell) not in FORCED:
            raise self.bad_value("force", "; it must be open, shut or empty")
        return FORCED[key_of(cell)]


def describe(key: str) -> str:
    """Return a key of `Table.columns` in words, as in "vehicle capacity in volume"."""
    return key.replace("_", " ").replace(":", " in ")


def read_records(tables: Sequence[Table], decimal: str | None) -> list[Record]:
    """Return a record for each row. `decimal` is the value of `--decimal`."""
    kinds = {table: _kind_of_all_rows(table) for table in tables}
    # Beside a table of clients, one that has nothing but coordinates must list the depots.
    lacks_depots = "client" in kinds.values() and "depot" not in kinds.values()
    records = []
    for table, kind in kinds.items():
        if lacks_depots and not kind and not table.filled(*AMOUNTS):
            kind = "depot"
        _require_columns(table, kind)
        _choose_parsers(table, decimal)
        records += [_read_record(table, row, kind) for row in table.rows]
    return records


def refuse_duplicate_ids(records: Sequence[Record]) -> None:
    """Require unique ids in each table and each kind. Depots and clients may both count from 1."""
    seen: dict[tuple[object, str], Record] = {}
    for record in records:
        table = record.table
        for scope in (table, record.kind):
            if (first := seen.setdefault((scope, record.id), record)) is not record:
                place = first.table.sheet.place(first.row.number)
                advice = table.skip_advice if first.table.sheet is not table.sheet else ""
                message = f"duplicate id {quote(record.id)}, first used at {place}{advice}"
                raise table.error(message, record.row, table.columns["id"])


def _kind_of_all_rows(table: Table) -> str | None:
    """Return the one kind that the columns suit, if any. Types of shop are then not read."""
    if table.of_vehicles:
        return "vehicle"
    suited = {AMOUNTS[column.field] for column in table.filled(*AMOUNTS)}
    words = set(map(key_of, table.cells("type")))
    # In "A, B, C, D", the letters C and D are classes, and not clients and depots.
    stated = {KINDS.get(word) for word in words if len(word) > 1 or words <= KINDS.keys()}
    if len(suited) != 1 or stated - {*suited, None}:
        return None
    if not words - {""} <= KINDS.keys():
        table.ignore("type")
    return suited.pop()


def _require_columns(table: Table, kind: str | None) -> None:
    for column in table.columns.values():
        if column.pending_error:
            raise column.pending_error
        _refuse_error_values(column)
    table.require("id")
    if not table.filled(*AMOUNTS) and not table.of_vehicles:
        if kind or set(map(table.stated_kind, table.rows)) == {"depot"}:
            table.require("capacity", _ADVICE_FOR_DEPOTS)
        else:
            table.require("demand", f"Clients need it. {_ADVICE_FOR_DEPOTS}")
    if kind is None:
        table.require("type", "It says whether each row is a depot or a client")


def _refuse_error_values(column: Column) -> None:
    table, errors = column.table, set(filter(is_error, set(column.cells)))
    for row in table.rows if errors else ():
        if (cell := row.at(column.position)) not in errors:
            continue
        if column.field in AMOUNTS and table.stated_kind(row) not in (None, AMOUNTS[column.field]):
            row.cells[column.position] = ""  # A lookup was filled down over both kinds of site.
            continue
        message = f"{quote(column.heading)} holds the error value {cell}. Mend the cell"
        if column.field not in REQUIRED:
            message += f", or leave the column out with {column.flag()}"
        raise table.error(message, row, column)


def _choose_parsers(table: Table, decimal: str | None) -> None:
    """Infer the decimal marks. Coordinates are often pasted in, so theirs may differ."""
    if decimal is not None:
        for column in table.columns.values():
            column.parser = NumberParser.with_mark(numbers.MARKS[decimal])
        return
    amounts = table.used(*LOADS, *COSTS, "max_distance", "speed")
    amount_marks = numbers.proven_marks(cell for column in amounts for cell in column.cells)
    axis_marks = numbers.proven_marks(table.cells(*AXES))
    mark = DecimalMark.infer(amount_marks, table.sheet.delimiter, hints=axis_marks)
    costs = table.used("opening_cost", "vehicle_cost")
    prices = [cell for column in costs for cell in (column.heading, *set(column.cells))]
    is_money = any(map(currencies_of, prices)) and not numbers.proven_marks(prices)
    for column in table.columns.values():
        column.parser = NumberParser(mark, is_money=is_money and column in costs)
    for column in table.used(*PLANE):
        column.parser = NumberParser(DecimalMark.infer(axis_marks), is_coordinate=True)
    for column in table.used(*GLOBE):
        column.parser = NumberParser(is_coordinate=True)


def _read_record(table: Table, row: Row, kind: str | None) -> Record:
    label = text_of(table.cell(row, "id"))
    if not label or _CONTROL_CHARACTER.search(label):
        fault = f"{quote(label)} holds a control character" if label else "is empty"
        raise table.error(f"the id {fault}", row, table.columns["id"])
    if not (kind := kind or table.stated_kind(row)):
        written = quote(cell) if (cell := table.cell(row, "type")) != "" else "empty"
        message = f"the type of {label} is {written}, not depot or client"
        raise table.error(message, row, table.columns["type"])
    record = Record(kind, label, table, row)
    if kind == "client" and "force" in table.columns and record.forced():
        record.require_empty("force")
    return record
