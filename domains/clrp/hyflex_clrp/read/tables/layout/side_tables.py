"""Tells another table of sites from a summary, a lookup table, remarks or an old copy."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence

from hyflex_clrp.read.tables.cells.numbers import rough_value
from hyflex_clrp.read.tables.cells.text import Cell, key_of, lower_text, text_of
from hyflex_clrp.read.tables.columns.fields import ADDITIVE, AXES
from hyflex_clrp.read.tables.columns.table import Table, skip_flag
from hyflex_clrp.read.tables.layout.totals import same_sum

_REMARKS = re.compile(
    "remar[kq]|note|notiz|comment|komment|merkung|merking|hinweis|observa|uwagi|complaint|history|log$"
)
_ORDERS = re.compile("order|extra|further|more|addition|late|urgent|rush|deliver|demand")
_MIN_WORDS_IN_SENTENCE = 4


def site_tables(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if not table.of_vehicles and "id" in table.columns]


def all_ids(tables: Iterable[Table]) -> set[str]:
    return {name for table in tables for name in table.ids}


def id_prefixes(ids: set[str]) -> set[str]:
    """Return the prefixes of the ids that belong to a series, as "k" is of "k11" and "k12"."""
    return {match[1] for name in ids if (match := re.fullmatch(r"(\D+)\d+", name))}


def names_remarks(name: Cell) -> bool:
    """Return whether a sheet or a column is called remarks, notes or the like."""
    return bool(_REMARKS.search(key_of(name))) and not _ORDERS.search(key_of(name))


def reason_to_skip(table: Table, tables: Sequence[Table]) -> str | None:
    """Return why a table adds nothing to the other tables, or None if it does add something."""
    others = site_tables(other for other in tables if other is not table)
    if table.of_vehicles or not others:
        return None
    if _is_summary(table, others):
        return "it sums up other rows"
    if _is_remarks(table, [other for other in others if other.filled("demand")]):
        return "it holds remarks"
    if _is_lookup(table, [other for other in others if other.axes and other.filled(*ADDITIVE)]):
        return "it only repeats the sites' places"
    return None


def _has_only(table: Table, fields: Sequence[str]) -> bool:
    return all(column.field in ("id", "type", *fields) for column in table.columns.values())


def _is_summary(table: Table, others: Sequence[Table]) -> bool:
    """Recognise a pivot table or the like by the name of its sheet or by its sums."""
    if not _has_only(table, ADDITIVE):
        return False
    known = all_ids(others)
    if re.search("pivot|summary|totals|overview", key_of(table.sheet.name)):
        # New ids may be the groups of the summary, or they may be further sites.
        new = table.ids - known
        may_be_sites = table.filled("type") or not any(other.axes for other in others)
        return not (new and (may_be_sites or _continue_series(new, known)))
    if not table.ids <= known:
        return False
    amounts = [key for key, column in table.columns.items() if column.field in ADDITIVE]
    return (bool(table.totals) and "id" not in table.columns) or all(
        same_sum(table.cells(key), [cell for other in others for cell in other.cells(key)])
        for key in amounts or ["demand"]
    )


def _is_remarks(table: Table, clients: Sequence[Table]) -> bool:
    """Recognise remarks on known clients by the name of the sheet, a heading, or sentences."""
    if not clients or table.axes:
        return False
    name, ids = key_of(table.sheet.name), table.ids
    are_known = ids <= all_ids(clients)
    if names_remarks(name) and all(other.sheet is not table.sheet for other in clients):
        return _has_only(table, ADDITIVE) and (are_known or all(other.axes for other in clients))
    is_vague = all(
        column.field in ("id", "type") or column.match.is_vague for column in table.columns.values()
    )
    has_comments = any(map(names_remarks, table.ignored_headings)) or all(
        any(map(_is_sentence, row.cells)) for row in table.rows
    )
    # Another table of sites may also count 1, 2, 3 and so on.
    counts_from_one = ids and ids == {str(number + 1) for number in range(len(ids))}
    return is_vague and has_comments and are_known and not (_ORDERS.search(name) or counts_from_one)


def _is_sentence(cell: Cell) -> bool:
    """Return whether most of several words are in lower case, unlike a name or an address."""
    words = text_of(cell).split()
    return len(words) >= _MIN_WORDS_IN_SENTENCE and 2 * sum(map(str.islower, words)) > len(words)


def _is_lookup(table: Table, located: Sequence[Table]) -> bool:
    """Recognise a table that has only coordinates, and repeats those of the `located` tables."""
    if not table.axes or not _has_only(table, AXES):
        return False
    ids, known = table.ids, all_ids(located)
    # Two tables may both count from 1, so equal ids prove nothing without equal coordinates.
    shared = {site for site in _ids_with_coordinates([table]) if site[0] in known}
    repeats = bool(ids & known) and shared <= _ids_with_coordinates(located)
    return repeats and (ids <= known or any(other.ids <= ids for other in located))


def _ids_with_coordinates(tables: Iterable[Table]) -> set[tuple[object, ...]]:
    sites: set[tuple[object, ...]] = set()
    for table in tables:
        ids = (lower_text(table.cell(row, "id")) for row in table.rows)
        sites.update(zip(ids, *(map(rough_value, axis.cells) for axis in table.axes), strict=True))
    return sites


def _continue_series(ids: set[str], known: set[str]) -> bool:
    return bool(id_prefixes(ids) & id_prefixes(known))


def adds_to(hidden: Table, visible: Sequence[Table]) -> bool:
    """Return whether a hidden table has sites, vehicles or fields that the visible ones lack."""
    alike = [table for table in visible if table.of_vehicles == hidden.of_vehicles]
    ids, known = hidden.ids, all_ids(alike)
    if hidden.of_vehicles:
        return bool(hidden.used("vehicle_capacity", "count")) and not ids & known
    fields = {column.field for column in hidden.columns.values() if column.is_filled}
    for field in fields - {"id", "type", *AXES}:
        if ids & known and not any(table.filled(field) for table in alike):
            return True
    if not hidden.axes and any(table.axes for table in alike):
        return bool(hidden.filled(*ADDITIVE)) and _continue_series(ids - known, known)
    if not hidden.filled(*ADDITIVE):
        return not ids & known and _continue_series(ids, known)
    return not _ids_with_coordinates([hidden]) <= _ids_with_coordinates(alike)


def refuse_repeated_clients(tables: Sequence[Table]) -> None:
    """Refuse demands for another sheet's clients, which might add to theirs or replace them."""
    clients = [table for table in site_tables(tables) if table.filled("demand")]
    for table, other in itertools.permutations(clients[::-1], 2):
        if table.sheet is not other.sheet and not table.axes and table.ids <= other.ids:
            raise table.error(
                f"these clients are all in the sheet '{other.sheet.name}' too. Give each client "
                f"one row, or leave this sheet out with {skip_flag(table.sheet)}",
                column=table.columns["id"],
            )
