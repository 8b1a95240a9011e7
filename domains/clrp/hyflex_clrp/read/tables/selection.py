"""The tables in one file, with nothing else in it dropped that a plan would need."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from hyflex_clrp.options import Options
from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.notes import collecting_notes, note
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.blocks import find_blocks
from hyflex_clrp.read.tables.further import adds_to, refuse_repeated_sites, skipping
from hyflex_clrp.read.tables.headings import header_score
from hyflex_clrp.read.tables.hidden import (
    note_hidden_columns,
    settle_hidden_rows,
    with_hidden_columns,
)
from hyflex_clrp.read.tables.merges import find_merged_faults
from hyflex_clrp.read.tables.roles import Roles
from hyflex_clrp.read.tables.settings import refuse_settings
from hyflex_clrp.read.tables.sheet_files import is_workbook, read_sheets
from hyflex_clrp.read.tables.sheets import Sheet, text_of
from hyflex_clrp.read.tables.unread import refuse_unread_limits, unread_row
from hyflex_py import InputError, did_you_mean


def blocks_in(
    path: Path, options: Options, roles: Roles, *, of_vehicles: bool = False, matrix: bool = False
) -> list[Block]:
    """With `matrix`, the file also holds a matrix, which is read elsewhere."""
    found = read_sheets(path, options.encoding, lambda row: header_score(roles.mark(row)))
    sheets = [
        with_hidden_columns(sheet, options.hidden_columns) for sheet in chosen(found, options)
    ]
    blocks = find_blocks(sheets, roles, of_vehicles=of_vehicles)
    needed = [s for s in sheets if s.hidden and _is_needed(s, blocks, roles, of_vehicles)]
    if needed and options.hidden_sheets is None:
        raise InputError(
            f"{needed[0].title} is hidden, and seems to list sites, vehicles or limits that the "
            "other sheets do not. Give --hidden-sheets read to use it, or --hidden-sheets skip"
        )
    if needed:
        sheets = [evolve(sheet, hidden=False) if sheet in needed else sheet for sheet in sheets]
        blocks = find_blocks(sheets, roles, of_vehicles=of_vehicles)
    if not blocks:
        usual = (
            "vehicle, count, capacity"
            if of_vehicles
            else "id, type, x, y, demand, capacity, opening_cost"
        )
        raise InputError(
            f"{path}: found no rows under a header such as {usual}. Other headings are named "
            'with --columns "HEADING=ROLE,..."'
        )
    for sheet in sheets:
        _account_for_rest(sheet, blocks, options, roles, matrix=matrix)
    refuse_repeated_sites(blocks)
    for block in blocks:
        if any(other.sheet is not block.sheet for other in blocks):
            block.way_out = f", or leave the sheet out with {skipping(block.sheet)}"
        find_merged_faults(block, amounts_for_each=options.merged_amounts == "each")
        settle_hidden_rows(block, options.hidden_rows)
        note_hidden_columns(block)
    return [block for block in blocks if block.rows]


def chosen(sheets: Sequence[Sheet], options: Options) -> list[Sheet]:
    """Without those that the options leave out."""
    names, kept = _parts(options.skip_sheets or ""), []
    for sheet in sheets:
        if sheet.name and _parts(sheet.name) <= names:
            note(f"{sheet.title}: not used, as --skip-sheets names it")
        elif sheet.hidden and options.hidden_sheets == "skip":
            note(f"{sheet.title}: not used, as it is hidden")
        else:
            kept.append(sheet)
    return kept


def _parts(names: str) -> set[str]:
    """A sheet's name may itself hold a comma."""
    return {part.strip().casefold() for part in names.split(",")} - {""}


def require_skipped_sheets(path: Path | None, options: Options) -> None:
    """A misspelt name would leave its sheet in the plan."""
    if options.skip_sheets is None:
        return
    from hyflex_clrp.read.tables.workbook import sheet_names

    files = (path, options.depots, options.vehicles, options.matrix, options.times)
    books = {Path(file) for file in files if file and is_workbook(Path(file))}
    names = [name for book in books for name in sheet_names(book)]
    if unknown := _parts(options.skip_sheets) - _parts(",".join(names)):
        hint = did_you_mean(min(unknown), names) if names else ""
        raise InputError(f"--skip-sheets: no workbook has a sheet {quoted(min(unknown))}. {hint}")


def _is_needed(sheet: Sheet, visible: Sequence[Block], roles: Roles, of_vehicles: bool) -> bool:
    """Whether a hidden sheet is more than lookups, remarks or an old copy."""
    try:
        with collecting_notes():
            own = find_blocks([evolve(sheet, hidden=False)], roles, of_vehicles=of_vehicles)
    except InputError:
        return True  # It has a header of sites, and a fault that shows if it is read.
    if own:
        return any(adds_to(block, visible) for block in own)
    return unread_row(sheet, math.inf, visible) is not None


def _account_for_rest(
    sheet: Sheet, blocks: Sequence[Block], options: Options, roles: Roles, *, matrix: bool
) -> None:
    """Refuse the sites and limits above the sheet's first header, or in a sheet without one."""
    first = min((block.header.number for block in blocks if block.sheet is sheet), default=math.inf)
    refuse_settings(sheet, first, options, roles)
    if not sheet.hidden and (row := unread_row(sheet, first, blocks)):
        cells = ", ".join(text_of(cell) for cell in row.cells if cell != "")
        way_out = f", or leave the sheet out with {skipping(sheet)}" * (first == math.inf)
        raise InputError(
            f"{sheet.place(row.number)}: {quoted(cells)} looks like a site or a vehicle, but no "
            "known header stands above it. Add the header, or name its headings with "
            f"--columns{way_out}"
        )
    if first < math.inf or next(sheet.rows(), None) is None:
        return
    refuse_unread_limits(sheet, blocks, roles, matrix=matrix)
    if not matrix:
        reason = "is hidden, and lists no further sites" if sheet.hidden else "is no table of sites"
        note(f"{sheet.title}: not used, as it {reason}")
