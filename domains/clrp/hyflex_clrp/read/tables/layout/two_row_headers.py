"""Joins a header of two rows: groups above the headings, or units below them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hyflex_clrp.read.tables.cells.money import currencies_of, period_of
from hyflex_clrp.read.tables.cells.text import Cell, text_of, words_of
from hyflex_clrp.read.tables.cells.units import UNITS, names_a_unit
from hyflex_clrp.read.tables.columns.fields import AXES, LOADS
from hyflex_clrp.read.tables.columns.headings import header_score, is_unmodelled, match_heading
from hyflex_clrp.read.tables.columns.roles import Heading, Roles, role_of
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet

_MAX_WORDS_IN_GROUP = 4
_AROUND_A_UNIT = "()[]-– "


def join(sheet: Sheet, upper: Row, lower: Row, roles: Roles) -> Row | None:
    """Return one heading for each column if the two rows form a header together."""
    if lower.number != upper.number + 1 or upper.has_number:
        return None
    if not (groups := _groups(sheet, upper, lower, roles)):
        return None
    above, below = roles.apply(Row(upper.number, groups)), roles.apply(lower)
    joined = [
        _join_heading(above.at(at), below.at(at), is_shared=groups.count(group) > 1)
        for at, group in enumerate(groups)
    ]
    # `--columns` may also name a joined heading.
    named = roles.apply(Row(lower.number, joined))
    cells = [cell if role_of(cell) else named.at(at) for at, cell in enumerate(joined)]
    return header if header_score(header := Row(lower.number, cells)) else None


def _groups(sheet: Sheet, upper: Row, lower: Row, roles: Roles) -> list[Cell] | None:
    """Return the group that stands above each column, or None if the upper row has no groups."""
    header = roles.apply(upper)
    ids = _id_positions(header.cells)
    lower_continues = bool(header_score(header) and ids) and lower.at(ids[0]) == ""
    padded = [*upper.cells, *[""] * (len(lower.cells) - len(upper.cells))]
    groups = list(padded)
    if merges := sheet.merges.get(upper.number):
        for merge in merges:
            for position in range(merge.left, min(merge.right + 1, len(groups))):
                groups[position] = groups[merge.left]
        # Unlike a group, a title is long or stands above the first column.
        is_title = upper.has_one_cell and (
            not any(lower.cells[: merges[0].left])
            or len(words_of(upper.at(merges[0].left))) > _MAX_WORDS_IN_GROUP
        )
        tops_a_header = header_score(roles.apply(lower)) and not is_title
        reaches_down = any(merge.bottom > upper.number for merge in merges)
        return groups if lower_continues or tops_a_header or reaches_down else None
    if not lower_continues or lower.has_one_cell:
        return None
    # When a sheet is saved as text, a merged group stands above its first column only.
    for position in range(1, len(groups)):
        if groups[position] == "" and "" not in (lower.at(position - 1), lower.at(position)):
            groups[position] = groups[position - 1]
    return groups if groups != padded else None


def _join_heading(group: Cell, own: Cell, *, is_shared: bool) -> Cell:
    """Return a heading such as "Vehicle capacity", "Demand (kg)" or, under "Position", "x"."""
    above, below = text_of(group), text_of(own)
    if not below or above == below:
        return group
    if not above or role_of(own):
        return own
    unit, outer, inner = below.strip(_AROUND_A_UNIT), match_heading(group), match_heading(own)
    is_unit = all(word in UNITS or word == "in" or currencies_of(word) for word in words_of(unit))
    if is_unit and (outer.field not in ("", "id") or not inner.field):
        return Heading.of(group, unit)
    if inner.field in AXES:
        return Heading.of(own, _unit_of_group(above))
    for both in (f"{above} {below}", f"{below} {above}"):
        if match_heading(both).field:
            return both
    end = match_heading(f"time window {below}").field
    if outer.field == "window" and end in ("opens", "closes"):
        return Heading.of(own, _unit_of_group(above), end)
    if outer.field in LOADS and inner.field == "demand" and inner.is_vague:
        return Heading.of(group, unit)
    if inner.field and not is_unmodelled(above):
        return Heading.of(own, _unit_of_group(above))
    return f"{above} {below}" if is_shared or inner.field else Heading.of(group, unit)


def _unit_of_group(group: str) -> str:
    """Return the unit that a group such as "Times (h)" or "Costs in k€" gives its columns."""
    unit = group if currencies_of(group) or names_a_unit(group) else ""
    if match := re.search(r"[(\[](.+)[)\]]", group):
        unit = match[1]
    period = period_of(group, strict=True)
    return f"{unit} per {period}".strip() if period and not period_of(unit) else unit


def _id_positions(headings: Iterable[Cell]) -> list[int]:
    fields = (match_heading(cell).field for cell in headings)
    return [position for position, field in enumerate(fields) if field in ("id", "vehicle")]


def absorb_row_of_units(table: Table) -> None:
    """Add the first row to the headings if it has neither an id nor a number."""
    units, ids = table.rows[0], _id_positions(column.heading for column in table.all_columns)
    has_id = any(
        " ".join(words_of(units.at(at))) not in ("", "unit", "units", "text") for at in ids
    )
    if len(table.rows) == 1 or has_id or units.has_number:
        return
    for column in table.all_columns:
        if column.heading and column.position not in ids:
            column.add_unit(text_of(units.at(column.position)).strip(_AROUND_A_UNIT))
    del table.rows[0]
