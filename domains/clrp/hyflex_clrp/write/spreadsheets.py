"""Writes a plan as CSV or XLSX, in which a user's text never becomes a formula."""

import csv
import io
import re
from pathlib import Path
from typing import Any

from hyflex_clrp.write.details import PlanDetails
from hyflex_clrp.write.records import (
    Record,
    Value,
    depot_record,
    route_record,
    stop_records,
    summary_record,
)
from hyflex_py.text import guard_formula, printable

_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
# A spreadsheet keeps 15 digits of a number, and shows no more than 11 unless told to.
_LONG_ID = 10**11
_ID_COLUMNS = ("id", "depot")
_TWO_DECIMALS = (
    *("distance", "travel_cost", "cost", "travel"),
    *("duration", "waiting", "arrival", "service_start", "departure", "start", "end"),
)
_MAX_COLUMN_WIDTH = 40


def write_csv(plan: PlanDetails, path: Path) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(next(stop_records(plan)))
    writer.writerows(map(guard_formula, record.values()) for record in stop_records(plan))
    text = buffer.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in a legacy code page.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _escaped(text: object) -> str:
    """Escape text for a workbook, in which _x0041_ would otherwise stand for "A"."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", printable(text))


def write_xlsx(plan: PlanDetails, path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    _add_sheet(book, "Stops", list(stop_records(plan)))
    _add_sheet(book, "Routes", [route_record(plan, route) for route in plan.routes])
    _add_sheet(book, "Depots", [depot_record(plan, depot) for depot in plan.depots])
    _add_sheet(book, "Summary", [summary_record(plan)])
    book.save(path)


def _add_sheet(book: Any, title: str, records: list[Record]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, Font
    from openpyxl.utils import get_column_letter

    def cell(column: str, value: Value) -> Any:
        long_id = column in _ID_COLUMNS and isinstance(value, int) and abs(value) >= _LONG_ID
        if isinstance(value, str) or long_id:
            styled = WriteOnlyCell(sheet, _escaped(value))
            styled.data_type, styled.number_format = "s", "@"
            styled.alignment = indented
            return styled
        if column in _TWO_DECIMALS:
            styled = WriteOnlyCell(sheet, value)
            styled.number_format = "#,##0.00"
            return styled
        return value

    sheet, columns = book.create_sheet(title), list(records[0])
    # Indents keep text clear of the number to its left, and a heading clear of its filter button.
    indented, above_numbers = Alignment("left", indent=1), Alignment("right", indent=2)
    for number, column in enumerate(columns, 1):
        longest = max(len(column) + 2, *(len(str(record[column])) for record in records))
        sheet.column_dimensions[get_column_letter(number)].width = min(
            longest + 3, _MAX_COLUMN_WIDTH
        )
    sheet.freeze_panes = "A2"
    # On paper, a row stays on one page.
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(records) + 1}"
    header = [cell(column, column) for column in columns]
    for column, heading in zip(columns, header, strict=True):
        if any(isinstance(record[column], int | float) for record in records):
            heading.alignment = above_numbers
        heading.font = Font(DEFAULT_FONT.name, DEFAULT_FONT.size, bold=True)
    sheet.append(header)
    for record in records:
        sheet.append([cell(column, value) for column, value in record.items()])
