"""Finds rows that look like sites or vehicles but have no known header, so that none is lost."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence

from hyflex_clrp.read.tables.cells.numbers import is_zero, rough_value
from hyflex_clrp.read.tables.cells.text import key_of, lower_text, quote, text_of, words_of
from hyflex_clrp.read.tables.columns.fields import ADDITIVE, KINDS
from hyflex_clrp.read.tables.columns.headings import header_score, heading_key, match_heading
from hyflex_clrp.read.tables.columns.pair_headings import pair_columns
from hyflex_clrp.read.tables.columns.table import Table, skip_flag
from hyflex_clrp.read.tables.layout.side_tables import (
    all_ids,
    id_prefixes,
    names_remarks,
    site_tables,
)
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet

_MATRIX_ROWS_SAMPLED, _SITES_SAMPLED = 50, 1000
# Another site may lie this many degrees from the known ones, with this multiple of their amount.
_MAX_DEGREES_AWAY, _MAX_AMOUNT_RATIO = 15.0, 5
# Any list has numbers up to this size, so they are weak evidence of coordinates.
_SMALL_NUMBER = 200
_FLEET_WORDS = re.compile(
    r"(vehic|veicol|veicul|fahrzeug|voertuig|fleet|flotte|flota|trucks|vans)[a-z]{0,5}\d*"
)
# Words for a client or its demand. They count only above rows that look like sites.
_CLIENT_WORDS = re.compile(
    r"(kund|client|klient|klant|asiakas|zakaznik|filial|menge|bedarf|demand|cantidad|quantit|ilosc)"
    r"[a-z]{0,5}"
)
# Words for other things that are listed with several numbers in a row.
_OTHER_WORDS = re.compile(
    r"(produ[ckit]+|arti[ck]+e?l|item|sku|pri[cx]|preis|precio|length|width|height|sale|revenue"
    r"|umsatz|budget|month|monat|year|jahr|week|employee|staff|salar|driver|scenario|result)\w{0,3}"
    r"|q[1-4]|jan|20\d\d"
)
_AXIS_WORDS = re.compile(
    r"[ck]oord|wsp|sourad|absci|ordon|rechts|hoch(wert)?$|nor[dt]|noord|pohj|polnoc|sever|[xy]\d?$"
)


def refuse_sites(sheet: Sheet, above: float, tables: Sequence[Table]) -> None:
    """Refuse a visible sheet if it has sites or vehicles `above` the row of its first header."""
    if not sheet.hidden and (row := find_site(sheet, above, tables)):
        cells = ", ".join(text_of(cell) for cell in row.cells if cell != "")
        advice = f", or leave the sheet out with {skip_flag(sheet)}" if above == math.inf else ""
        raise sheet.error(
            f"{quote(cells)} looks like a site or a vehicle, but no known header stands above it. "
            f"Add the header, or name its headings with --columns{advice}",
            row.number,
        )


def find_site(sheet: Sheet, above: float, tables: Sequence[Table]) -> Row | None:
    """Return the first row `above` a row number that looks like a site or a vehicle."""
    rows = [row for row in sheet.head(above) if not row.has_one_cell]
    data = [row for row in rows if row.has_number and not _lists_years(row)]
    if not data:
        return None
    header = next((row for row in rows[::-1] if row.number < data[0].number), None)
    if header and (header_score(header) or pair_columns(header)):
        return None  # The header is known, so these rows have been dealt with.
    if above == math.inf and _FLEET_WORDS.fullmatch(key_of(sheet.name)):
        return next((row for row in data if header or len(_numbers(row)) > 1), None)
    sites = site_tables(tables)
    if _is_matrix(data, sum(len(table.rows) for table in sites)):
        return None
    for table in sites:
        if candidates := [row for row in data if len(_numbers(row)) > len(table.axes)]:
            profile = _SiteProfile(table, all_ids(sites), sheet, header)
            alike = list(filter(profile.fits, candidates))
            if 2 * len(alike) >= len(candidates):
                return alike[0]
            is_unexplained = header and not _lists_other_things(sheet, header)
            if is_unexplained and all(map(profile.has_point_and_amount, candidates)):
                return candidates[0]
    return None


def _numbers(row: Row) -> list[float]:
    return [number for number in map(rough_value, row.cells) if number is not None]


def _lists_years(row: Row) -> bool:
    numbers = _numbers(row)
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return steps == {1} and 1990 < numbers[0] < 2100


def _lists_other_things(sheet: Sheet, header: Row) -> bool:
    words = (word for name in (sheet.name, *header.cells) for word in words_of(name))
    return names_remarks(sheet.name) or any(map(_OTHER_WORDS.fullmatch, words))


def _is_matrix(rows: list[Row], size: int) -> bool:
    """Return whether the rows have a diagonal of zeros."""
    zeros = [
        {position - index for position, cell in enumerate(row.cells) if is_zero(cell)}
        for index, row in enumerate(rows[-min(size, _MATRIX_ROWS_SAMPLED) :])
    ]
    return len(zeros) > 2 and bool(set.intersection(*zeros))


def _is_related(sheet: Sheet, header: Row, table: Table) -> bool:
    """Return whether a sheet is named like the table's, or has a heading that suits sites."""
    own, other = (re.sub(r"\d", "", key_of(name)) for name in (sheet.name, table.sheet.name))
    if own not in ("", "sheet") and len(other) > 1 and own.startswith(other):
        return True
    used = {heading_key(column.heading) for column in table.columns.values()}
    return any(
        key in used or (len(key) > 1 and key in KINDS) or _CLIENT_WORDS.fullmatch(key)
        for key in (key_of(sheet.name), *map(heading_key, header.cells))
    )


class _SiteProfile:
    """What more sites of a table would look like in a sheet, under an unknown header or none.

    If that header has nothing in common with the table's, numbers in the same columns are not
    enough evidence, because any list of products has them.
    """

    def __init__(self, table: Table, known: set[str], sheet: Sheet, header: Row | None) -> None:
        ids, headings = table.ids, header.cells if header else []
        self._known, self._prefixes = known, id_prefixes(ids)
        self._is_related = header is None or _is_related(sheet, header, table)
        self._id_headings = [
            position for position, cell in enumerate(headings) if match_heading(cell).field == "id"
        ]
        self._id_position, self._is_numbered = (
            table.columns["id"].position,
            all(map(str.isdecimal, ids)),
        )
        self._last_id = max(map(float, ids), default=0) if self._is_numbered else math.nan
        self._axes = [column.position for column in table.axes]
        self._amounts = [column.position for column in table.filled(*ADDITIVE)]
        self._is_geographic = "lat" in table.columns
        sample = table.rows[:: len(table.rows) // _SITES_SAMPLED + 1]
        self._points = {tuple(rough_value(row.at(at)) for at in self._axes) for row in sample}
        amounts = (rough_value(row.at(at)) for row in sample for at in self._amounts)
        self._max_amount = _MAX_AMOUNT_RATIO * max(filter(None, amounts), default=0.0)
        values = [value for point in self._points for value in point if value is not None]
        self._points_are_evidence = any(
            _AXIS_WORDS.match(word) for cell in headings for word in words_of(cell)
        ) or 2 * sum(abs(value) > _SMALL_NUMBER for value in values) > len(values)
        self._ranges = []
        for axis in zip(*self._points, strict=True):
            values = [value for value in axis if value is not None] or [0.0]
            margin = max(max(values) - min(values), _MAX_DEGREES_AWAY * self._is_geographic)
            self._ranges.append((min(values) - margin, max(values) + margin))

    def fits(self, row: Row) -> bool:
        """Return whether a row's id, type, coordinates or layout make it look like a site."""
        numbers = _numbers(row)
        words = {lower_text(cell) for cell in row.cells if rough_value(cell) is None} - {""}
        pairs = list(itertools.pairwise(numbers))
        nearby, is_aligned = list(filter(self._is_near, pairs)), self._is_aligned(row)
        if self._known & {*words, *(text_of(row.at(at)) for at in self._id_headings)}:
            # This is a remark on a site, unless it is another site that has the same id.
            in_place = is_aligned and self._id_headings in ([], [self._id_position])
            return self._is_related and in_place and bool(nearby) and self._points.isdisjoint(pairs)
        has_type = any(len(word) > 1 and key_of(word) in KINDS for word in words)
        if has_type and len(words) + len(numbers) < len(self._axes) + 3:
            return False  # Such as a count of clients. A site also has an id and an amount.
        if (has_type and (self._axes or self._is_related)) or id_prefixes(words) & self._prefixes:
            return True
        if self._is_geographic:
            nearby = [pair for pair in nearby if not any(map(float.is_integer, pair))]
            is_confirmed = is_aligned or pairs[-1:] != nearby[-1:]  # An amount follows.
        else:
            number = rough_value(row.at(self._id_position)) or math.nan
            is_confirmed = is_aligned and self._last_id < number <= self._last_id + row.number
        return bool(nearby and is_confirmed) or (self._is_related and (is_aligned or bool(nearby)))

    def has_point_and_amount(self, row: Row) -> bool:
        """Return whether any columns hold a point of the plane near the sites, and an amount."""
        is_known = self._known & set(map(lower_text, row.cells))
        if self._is_geographic or is_known or not self._points_are_evidence:
            return False
        numbers = _numbers(row)
        return any(
            self._is_near(pair)
            and any(0 <= other <= self._max_amount for other in numbers[:at] + numbers[at + 2 :])
            for at, pair in enumerate(itertools.pairwise(numbers))
        )

    def _is_near(self, pair: tuple[float, float]) -> bool:
        """Return whether two numbers, in either order, are a point near the known sites."""
        return bool(self._ranges) and any(
            all(
                low <= value <= high
                for value, (low, high) in zip(point, self._ranges, strict=False)
            )
            for point in (pair, pair[::-1])
        )

    def _is_aligned(self, row: Row) -> bool:
        """Return whether a row has an id, coordinates and an amount where the table has them."""
        numeric = {at for at, cell in enumerate(row.cells) if rough_value(cell) is not None}
        name = text_of(row.at(self._id_position))
        is_id = bool(name) and (bool(self._axes) or name.isdecimal() == self._is_numbered)
        return is_id and numeric.issuperset(self._axes) and not numeric.isdisjoint(self._amounts)
