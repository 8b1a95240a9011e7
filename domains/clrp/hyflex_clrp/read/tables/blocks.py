"""Finds the tables in a sheet: each a header, and the rows under it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_DEPOTS
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.columns import assign_columns
from hyflex_clrp.read.tables.further import why_unused
from hyflex_clrp.read.tables.headers import has_number, is_band, join_row_of_units, joined_header
from hyflex_clrp.read.tables.headings import header_score, lists_vehicles
from hyflex_clrp.read.tables.hidden import refuse_hidden_rivals
from hyflex_clrp.read.tables.merges import settle_merged_headings, settle_merged_rows
from hyflex_clrp.read.tables.roles import Roles
from hyflex_clrp.read.tables.sheets import Row, Sheet, text_of
from hyflex_clrp.read.tables.totals import drop_totals
from hyflex_py import InputError

# A lone cell this many rows below a table is no part of it.
_FAR_BELOW = 100


def find_blocks(sheets: Iterable[Sheet], roles: Roles, *, of_vehicles: bool = False) -> list[Block]:
    """Every table of sites or vehicles in the sheets that are not hidden."""
    visible = (sheet for sheet in sheets if not sheet.hidden)
    blocks = [block for sheet in visible for block in _blocks_of(sheet, roles) if block.rows]
    for block in blocks:
        roles.found_in(block.header)
        block.of_vehicles = of_vehicles or lists_vehicles(block.header, block.sheet.name)
        _refuse_shifted_rows(block)
        settle_merged_headings(block)
        join_row_of_units(block)
        refuse_hidden_rivals(block)
        assign_columns(block)
        settle_merged_rows(block)
        drop_totals(block)
    for block in blocks[::-1]:
        if reason := why_unused(block, [other for other in blocks if other is not block]):
            note(f"{block.sheet.place(block.header.number)}: not used, as {reason}")
            blocks.remove(block)
    return blocks


def _blocks_of(sheet: Sheet, roles: Roles) -> list[Block]:
    """Whatever stands above a sheet's first header is a title."""
    blocks: list[Block] = []
    previous = Row(-2, [])
    for row in sheet.rows():
        if row.is_caption and text_of(row.cells[0]).startswith(("# ", "```")):
            continue
        # Under a header, a row with a number is data, whatever its words.
        is_text = not has_number(row)
        rows = blocks[-1].rows if blocks else []
        if is_text and (joined := joined_header(sheet, previous, row, roles)):
            if rows and rows[-1] is previous:
                rows.pop()
            _start(blocks, Block(sheet, joined))
            previous = joined
            continue
        if (is_text or not blocks) and header_score(header := roles.mark(row)):
            _start(blocks, Block(sheet, header))
        elif blocks and row.is_caption and _is_stray(blocks[-1], row):
            note(f"{sheet.title}: lone cells outside the table are not used")
        elif blocks:
            rows.append(row)
            if len(rows) > MAX_CLIENTS + MAX_DEPOTS:
                raise InputError(
                    f"{sheet.place(row.number)}: too many rows; the limit is {MAX_CLIENTS:,} "
                    f"clients and {MAX_DEPOTS:,} depots"
                )
        previous = row
    for block in blocks if sheet.merges else ():
        bands = {row.number for row in block.rows if is_band(sheet, row)}
        block.rows = [row for row in block.rows if row.number not in bands]
        if bands:
            note(f"{sheet.title}: merged titles, as in row {min(bands)}, are not used")
    return blocks


def _start(blocks: list[Block], block: Block) -> None:
    """A caption just above a further header is that table's title."""
    if blocks and blocks[-1].rows and blocks[-1].rows[-1].is_caption:
        blocks[-1].rows.pop()
    blocks.append(block)


def _is_stray(block: Block, row: Row) -> bool:
    """In a workbook, a lone cell far below the table or to its right."""
    last = block.rows[-1] if block.rows else block.header
    width = max(len(block.header.cells), len(last.cells))
    beside = not any(cell != "" for cell in row.cells[:width])
    return bool(block.sheet.name) and (beside or row.number > last.number + _FAR_BELOW)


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
