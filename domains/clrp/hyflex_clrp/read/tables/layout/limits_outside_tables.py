"""Refuses limits and costs that stand outside the tables, where they would not be read."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from hyflex_clrp.options import Options
from hyflex_clrp.read.tables.cells.numbers import values_of
from hyflex_clrp.read.tables.cells.text import lower_text, quote, text_of
from hyflex_clrp.read.tables.columns.fields import TIMES_OF_DAY
from hyflex_clrp.read.tables.columns.headings import header_score, match_heading
from hyflex_clrp.read.tables.columns.pair_headings import pair_columns
from hyflex_clrp.read.tables.columns.roles import IGNORE, Roles, role_of
from hyflex_clrp.read.tables.columns.table import Table, skip_flag
from hyflex_clrp.read.tables.layout.side_tables import all_ids, names_remarks, site_tables
from hyflex_clrp.read.tables.sheets.sheet import Sheet

# The fields that an option can give, each with that option.
_OPTIONS = {
    name: name for name in ("vehicle_capacity", "vehicle_cost", "cost_per_distance", "speed")
}
_OPTIONS |= {
    "max_duration": "max_duration",
    "max_distance": "max_distance",
    "count": "max_vehicles",
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"(\d\d?:\d\d(:00)?( ?[ap]m)?( ?[-–] ?)?){1,2}", re.IGNORECASE)


def refuse_settings(sheet: Sheet, above: float, options: Options, roles: Roles) -> None:
    """Refuse a label with a number, such as "Vehicle capacity, 60", unless its option is given."""
    for row in map(roles.apply, sheet.head(above)):
        for label, value in itertools.pairwise(cell for cell in row.cells if cell != ""):
            if not values_of(value) or values_of(label):
                continue
            roles.record_seen(label)
            option = _OPTIONS.get(match_heading(label).field)
            if option and getattr(options, option) is None:
                raise sheet.error(
                    f"{quote(label)} stands outside a table, and is not read there. Give it with "
                    f"--{option.replace('_', '-')}, or leave it out with "
                    f"{roles.flag((label, IGNORE))}",
                    row.number,
                )


def refuse_columns(
    sheet: Sheet, tables: Sequence[Table], roles: Roles, *, has_matrix: bool
) -> None:
    """Refuse a sheet that gives the sites windows or other limits which their own table lacks."""
    rows = [row for row in sheet.head() if not row.has_one_cell]
    if not rows or names_remarks(sheet.name):
        return
    header, sites = roles.apply(rows[0]), site_tables(tables)
    if header_score(header) or pair_columns(header):
        return
    roles.record_seen(*header.cells)
    known = all_ids(sites)
    given = {column.field for table in sites for column in table.columns.values()}
    rows = [row for row in rows if known & set(map(lower_text, row.cells))]
    fields = [match_heading(heading).field for heading in header.cells]
    # A matrix of travel times also has cells such as 0:12:00.
    is_matrix = has_matrix or len(known & set(map(lower_text, header.cells))) > 1
    may_have_times = is_matrix or not given.isdisjoint(TIMES_OF_DAY)
    for position, (heading, field) in enumerate(zip(header.cells, fields, strict=True)):
        texts = [text for row in rows if (text := text_of(row.at(position)))]
        is_named = role_of(heading) or (field and "id" in fields)
        if not (is_named or may_have_times) and texts and all(map(_TIME_OF_DAY.fullmatch, texts)):
            raise sheet.error(
                f"this sheet gives sites times of day, such as {quote(texts[0])}, which are not "
                "read here. Move them into the table of sites, or leave the sheet out with "
                f"{skip_flag(sheet)}",
                rows[0].number,
                position,
            )
        has_numbers = any(re.search(r"\d", text) and not _DATE.fullmatch(text) for text in texts)
        if "id" in fields and has_numbers and field not in ("", "id", "type", "vehicle", *given):
            raise sheet.error(
                f"{quote(heading)} is not read here. Move the column into the table of sites, or "
                f"leave it out with {roles.flag((heading, IGNORE))}",
                header.number,
                position,
            )
