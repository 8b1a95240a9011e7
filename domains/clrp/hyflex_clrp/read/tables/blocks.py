"""Finds the tables in a sheet: each a header, and the rows under it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from hyflex_clrp.instance.limits import MAX_CLIENTS, MAX_DEPOTS
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.columns import assign_columns
from hyflex_clrp.read.tables.headings import (
    field_of,
    header_score,
    lists_vehicles,
)
from hyflex_clrp.read.tables.numbers import readings
from hyflex_clrp.read.tables.roles import Roles, named
from hyflex_clrp.read.tables.sheets import Row, Sheet, text_of
from hyflex_clrp.read.tables.totals import drop_totals, is_summary
from hyflex_clrp.read.tables.units import words_of
from hyflex_py import InputError


def find_blocks(sheets: Iterable[Sheet], roles: Roles, *, of_vehicles: bool = False) -> list[Block]:
    """Every table that has rows. Whatever stands above a sheet's first header is a title."""
    blocks = [block for sheet in sheets for block in _blocks_of(sheet, roles) if block.rows]
    for block in blocks:
        roles.found_in(block.header)
        block.of_vehicles = of_vehicles or lists_vehicles(block.header, block.sheet.name)
        _refuse_shifted_rows(block)
        _join_row_of_units(block)
        assign_columns(block)
        drop_totals(block)
    for block in blocks[::-1]:
        if is_summary(block, [it for it in blocks if it is not block]):
            note(f"{block.sheet.place(block.header.number)}: not used, as it sums up other rows")
            blocks.remove(block)
    return blocks


def _is_caption(row: Row) -> bool:
    return len(row.cells) - row.cells.count("") == 1


def _blocks_of(sheet: Sheet, roles: Roles) -> list[Block]:
    blocks: list[Block] = []
    for row in sheet.rows():
        if _is_caption(row) and text_of(row.cells[0]).startswith("# "):
            continue
        # Under a header, a row with a number is data, whatever its words.
        if not (blocks and any(map(readings, row.cells))) and header_score(
            header := roles.mark(row)
        ):
            if blocks and blocks[-1].rows and _is_caption(blocks[-1].rows[-1]):
                blocks[-1].rows.pop()
            blocks.append(Block(sheet, header))
        elif blocks:
            blocks[-1].rows.append(row)
            if len(blocks[-1].rows) > MAX_CLIENTS + MAX_DEPOTS:
                raise InputError(
                    f"{sheet.place(row.number)}: too many rows; the limit is {MAX_CLIENTS:,} "
                    f"clients and {MAX_DEPOTS:,} depots"
                )
    return blocks


def _refuse_shifted_rows(block: Block) -> None:
    """An unquoted delimiter in a value moves the rest of its row under the wrong headings."""
    if not block.sheet.delimiter:
        return
    width = len(block.header.cells)
    usual, _ = Counter(len(row.cells) for row in block.rows).most_common(1)[0]
    for row in block.rows:
        if any(row.cells[width:]) or len(row.cells) > max(width, usual):
            raise block.error(
                row,
                None,
                f"there are {len(row.cells)} values under {width} headings. Put quotes around "
                f"a value that holds {block.sheet.delimiter!r}",
            )


def _join_row_of_units(block: Block) -> None:
    """A row under the header with no id and no number belongs to the headings."""
    units, headings = block.rows[0], block.header.cells
    ids = [at for at, it in enumerate(headings) if (field_of(it) or ("",))[0] in ("id", "vehicle")]
    has_id = any(words_of(units.at(at)) not in ([], ["unit"], ["units"], ["text"]) for at in ids)
    if len(block.rows) == 1 or has_id or any(map(readings, units.cells)):
        return
    joined = list(headings)
    for at, heading in enumerate(headings):
        if at not in ids and heading != "" and (unit := text_of(units.at(at)).strip("()[]-– ")):
            joined[at] = named(heading, unit)
    block.header = Row(block.header.number, joined)
    del block.rows[0]
