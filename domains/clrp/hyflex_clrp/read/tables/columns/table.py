"""A table of sites or of vehicles, and its columns."""

from __future__ import annotations

import difflib
import shlex
from collections.abc import Iterable

from hyflex_clrp.read.tables.cells.numbers import NumberParser
from hyflex_clrp.read.tables.cells.text import Cell, key_of, lower_text, quote
from hyflex_clrp.read.tables.columns.fields import AXES, KINDS
from hyflex_clrp.read.tables.columns.headings import (
    FieldMatch,
    heading_key,
    match_heading,
    match_vehicle_heading,
)
from hyflex_clrp.read.tables.columns.roles import IGNORE, Heading, Roles
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_py import InputError


class Column:
    """One column of a table.

    Attributes:
        field: The field that the column is read as, or "" if it is not used.
        factor: Converts the column's values to the unit of the instance.
        parser: Parses its numbers.
        pending_error: An error that is raised only if the column turns out to be used.
    """

    def __init__(self, table: Table, position: int, heading: Cell = "") -> None:
        self.table, self.position, self.heading = table, position, Heading.of(heading)
        self.field, self.factor, self.parser = "", 1.0, NumberParser()
        self.pending_error: InputError | None = None

    @property
    def match(self) -> FieldMatch:
        """The field that the heading names, whether or not the column is used."""
        return (match_vehicle_heading if self.table.of_vehicles else match_heading)(self.heading)

    @property
    def cells(self) -> list[Cell]:
        return [row.at(self.position) for row in self.table.rows]

    @property
    def is_filled(self) -> bool:
        return any(row.at(self.position) != "" for row in self.table.rows)

    def add_unit(self, unit: str) -> None:
        self.heading = Heading.of(self.heading, unit)

    def error(self, fault: str) -> InputError:
        """Return an error at the heading. Its message is the heading, followed by `fault`."""
        return self.table.error(f"{quote(self.heading)} {fault}", column=self)

    def flag(self, role: str = IGNORE, unit: str = "") -> str:
        """Return the `--columns` flag that gives this column a role."""
        return self.table.roles.flag((self.heading, f"{role} ({unit})" if unit else role))

    def ignore_or_use(self) -> str:
        """Return a sentence with the flags that leave the column out and that confirm its field."""
        return f"Leave it out with {self.flag()}, or use it with {self.flag(self.field)}"


class Table:
    """A header and the rows under it.

    Attributes:
        all_columns: A column for each cell of the header.
        columns: The columns that are used, by field. The key of a load beside the main one
            includes its dimension, as in "demand:volume".
        totals: The rows that were taken out of `rows` because they add up other rows.
        skip_advice: Ends a message with the flag that skips the sheet, if other sheets have tables.
    """

    def __init__(self, sheet: Sheet, header: Row, roles: Roles) -> None:
        self.sheet, self.header, self.roles = sheet, header, roles
        self.all_columns = [Column(self, at, cell) for at, cell in enumerate(header.cells)]
        self.columns: dict[str, Column] = {}
        self.rows: list[Row] = []
        self.totals: list[Row] = []
        self.of_vehicles, self.skip_advice = False, ""

    def cell(self, row: Row, key: str) -> Cell:
        return row.at(self.columns[key].position) if key in self.columns else ""

    def cells(self, *keys: str) -> list[Cell]:
        return [cell for key in keys if key in self.columns for cell in self.columns[key].cells]

    def used(self, *fields: str) -> list[Column]:
        """Return the columns that are read as one of these fields."""
        return [column for column in self.columns.values() if column.field in fields]

    def filled(self, *fields: str) -> list[Column]:
        """Return the columns that are read as one of these fields and are not empty."""
        return [column for column in self.used(*fields) if column.is_filled]

    def ignore(self, key: str) -> None:
        self.columns.pop(key).field = ""

    @property
    def ignored_headings(self) -> list[Heading]:
        headings = (column.heading for column in self.all_columns if not column.field)
        return list(filter(None, headings))

    @property
    def ids(self) -> set[str]:
        """The ids of the rows, in lower case."""
        return set(map(lower_text, self.cells("id")))

    @property
    def axes(self) -> list[Column]:
        """The first two filled columns of coordinates."""
        return [column for axis in AXES for column in self.filled(axis)][:2]

    def stated_kind(self, row: Row) -> str | None:
        """Return "depot" or "client" if the row's type says so."""
        return KINDS.get(key_of(self.cell(row, "type")))

    def error(
        self, message: str, row: Row | None = None, column: Column | None = None
    ) -> InputError:
        """Return an error at a row, which is by default the header, or at one of its cells."""
        position = column.position if column else None
        return self.sheet.error(message, (row or self.header).number, position)

    def require(self, key: str, advice: str = "") -> Column:
        """Return the column of a field, or refuse the table if it has none."""
        if key in self.columns:
            return self.columns[key]
        similar = self.misspelt_heading(key, cutoff=0.7)
        hint = f"Did you mean {quote(similar)} to be it? " if similar else advice and f"{advice}. "
        flag = self.roles.flag((similar or "HEADING", key.partition(":")[0]))
        raise self.error(f"there is no column '{key}'. {hint}Name it with {flag}{self.skip_advice}")

    def misspelt_heading(self, field: str, cutoff: float) -> Heading | None:
        """Return the ignored heading that is most like a field's name, if one is like it."""
        headings = {heading_key(heading): heading for heading in self.ignored_headings}
        similar = difflib.get_close_matches(heading_key(field), headings, n=1, cutoff=cutoff)
        return headings[similar[0]] if similar else None


def filled_columns(tables: Iterable[Table], *fields: str) -> list[Column]:
    return [column for table in tables for column in table.filled(*fields)]


def skip_flag(sheet: Sheet) -> str:
    return f"--skip-sheets {shlex.quote(sheet.name)}"
