"""Distances and travel times, labelled by id: a square table, or a row for each pair."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.size_limits import MAX_NUMBER, require_size
from hyflex_clrp.options import Options
from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.arcs import ArcReader
from hyflex_clrp.read.tables.bare import is_bare, with_labels
from hyflex_clrp.read.tables.headings import header_score
from hyflex_clrp.read.tables.money import currencies_of
from hyflex_clrp.read.tables.numbers import (
    MARKS,
    NumberStyle,
    proven_marks,
    readings,
    trusted_marks,
)
from hyflex_clrp.read.tables.osrm import is_json, read_osrm
from hyflex_clrp.read.tables.pairs import DURATION, PairColumns, pair_columns
from hyflex_clrp.read.tables.places import Places, Roads
from hyflex_clrp.read.tables.roles import Roles
from hyflex_clrp.read.tables.selection import chosen
from hyflex_clrp.read.tables.sheet_files import read_sheets
from hyflex_clrp.read.tables.sheets import Cell, Row, Sheet, text_of
from hyflex_clrp.read.tables.units import LENGTH, TIME, Unit, name_of, unit_of, words_of
from hyflex_py import InputError

_TITLE_ROWS = 30
# Letters in a title that are no unit of the matrix, as in "Driver's times at 8 h".
_NO_UNIT = re.compile(r"['’]s\b|\b\d\d?([.,:]\d+)? ?[hm]\b")
_COSTS = re.compile(r"costs?|prices?|\w*kosten|couts?|costes|costi|tariffs?")


class _Grid(NamedTuple):
    """A square, or one column of a list of pairs. `caption` says what it holds."""

    sheet: Sheet
    header: Row
    caption: str
    is_time: bool
    pairs: PairColumns | None = None
    column: int = 0
    in_order: bool = False


class MatrixReader:
    """Reads the distances among these sites, in their order. Other sites are passed over."""

    def __init__(self, places: Places, roles: Roles, options: Options) -> None:
        require_size(len(places.labels) - places.num_depots, places.num_depots, matrix=True)
        self._places, self._roles, self._options = places, roles, options
        self._labels, self._advice = places.labels, places.advice
        self._stranger = ""

    def read_file(self, path: Path, *, times: bool) -> Roads:
        if is_json(path):
            return read_osrm(path, self._places, self._options, times=times)

        def score(row: Row) -> int:
            numbers = min(len(row.cells), len(self._labels)) * is_bare(row)
            return max(numbers, self._score(self._roles.mark(row)))

        encoding = self._options.encoding
        sheets = chosen(read_sheets(path, encoding, score, spaced=True), self._options)
        return self.read(sheets, str(path), times=times)

    def read(self, sheets: Sequence[Sheet], title: str, *, times: bool = False) -> Roads:
        """The distances, and any times beside them. With `times`, only those."""
        found = [
            grid._replace(in_order=in_order)
            for sheet, in_order in (with_labels(it, self._places) for it in sheets)
            if (header := self._header(sheet))
            for grid in _grids(sheet, header, self._places)
        ]
        if not found:
            raise InputError(
                f"{title}: no row lists the sites' ids, such as {self._labels[0]} and "
                f"{self._labels[-1]}, or the headings from, to, {'time' if times else 'distance'}"
                f"{self._advice}. Nor is it a bare square of {len(self._labels)} rows"
            )
        timed, plain = (_only([it for it in found if it.is_time == kind]) for kind in (True, False))
        used = (timed or plain) if times else timed + plain
        hidden = [grid for grid in used if grid.sheet.hidden]
        if 0 < len(hidden) < len(used) and self._options.hidden_sheets is None:
            raise InputError(
                f"{hidden[0].sheet.title} is hidden, and holds a matrix. Give --hidden-sheets read "
                "to use it, or --hidden-sheets skip"
            )
        roads = Roads(source=title, times_source=title)
        if times or timed:
            (grid,) = timed or plain
            matrix, unit = self._fill(grid, TIME)
            roads = roads._replace(times=matrix, time_unit=unit, times_in_order=grid.in_order)
        if times:
            return roads
        if not plain:
            note(f"{title} has no distances, so its times are the cost too")
            return roads._replace(distances=roads.times)
        matrix, unit = self._fill(grid := plain[0], LENGTH)
        cells = [row.at(grid.column) if grid.pairs else row.cells[-1] for row in _head_of(grid)]
        words = words_of(f"{grid.sheet.name or Path(title).stem} {grid.caption}")
        return roads._replace(
            distances=matrix,
            length_unit=unit,
            in_order=grid.in_order,
            is_money=any(map(currencies_of, (grid.caption, *filter(readings, cells)))),
            called_costs=any(map(_COSTS.fullmatch, words)),
        )

    def _fill(self, grid: _Grid, measure: str) -> tuple[Any, Unit | None]:
        sheet, matrix = grid.sheet, np.full((len(self._labels),) * 2, np.nan)
        arcs = ArcReader(sheet, self._labels, measure, unit_of(grid.caption, measure))
        self._stranger = ""
        if grid.pairs:
            self._fill_pairs(matrix, grid, grid.pairs, arcs)
        else:
            self._fill_square(matrix, sheet, grid.header, arcs)
        source = f"from {quoted(grid.caption)}" if grid.pairs else "from row to column"
        unit = f", in {name_of(arcs.unit)}" if arcs.unit else ""
        note(f"{sheet.title}: {arcs.noun}s {source}{unit}")
        arcs.refuse_negatives(matrix)
        np.fill_diagonal(matrix, 0.0)
        if np.isnan(matrix).any():
            origin, destination = divmod(int(np.isnan(matrix).argmax()), len(matrix))
            raise InputError(
                f"{sheet.title}: {arcs.name(origin, destination)} is missing. Write inf if it "
                f"cannot be driven{self._stranger}"
            )
        if barred := int(np.isinf(matrix).sum()):
            note(f"{sheet.title}: {barred} of its arcs cannot be driven")
        return matrix, arcs.unit

    def _score(self, row: Row) -> int:
        if pair_columns(row):
            return len(self._labels) + 1
        return len(set(map(self._places.site, row.cells)) - {None})

    def _header(self, sheet: Sheet) -> Row | None:
        for row in map(self._roles.mark, itertools.islice(sheet.rows(), _TITLE_ROWS)):
            if self._score(row) > 1:
                self._roles.found_in(row)
                return row
            if header_score(row):
                break  # This sheet of the workbook lists the sites themselves.
        return None

    def _require_all(self, found: Any, sheet: Sheet, noun: str) -> None:
        missing = [label for site, label in enumerate(self._labels) if site not in found]
        if missing:
            others = f", nor for {len(missing) - 1} more" if len(missing) > 1 else ""
            raise InputError(
                f"{sheet.title}: the matrix has no {noun} for {missing[0]}{others}"
                f"{self._advice or self._stranger}"
            )

    def _pass_over(self, sheet: Sheet, row: Row, *columns: int) -> None:
        """Keep the first id that is no site's, as it may be why a site is missing."""
        for column in () if self._stranger else columns:
            if (cell := row.at(column)) != "" and self._places.site(cell) is None:
                place = sheet.place(row.number, column)
                self._stranger = f". No site has the id {quoted(text_of(cell))} ({place})"

    def _label_column(self, headings: list[str], first: Row) -> int:
        """The leftmost column in use, unless it holds a site's distances."""
        used = [at for at, cell in enumerate(first.cells[: len(headings)]) if cell != ""]
        if len(used) > 1 and not any(headings[: used[1] + 1]):
            # An axis title such as "From" may stand to the left of the ids.
            used[:2] = sorted(used[:2], key=lambda at: self._places.site(first.cells[at]) is None)
        for column in used:
            if self._places.site(headings[column]) is None or headings.count(headings[column]) > 1:
                return column
        return 0

    def _fill_square(self, matrix: Any, sheet: Sheet, header: Row, arcs: ArcReader) -> None:
        headings = [text_of(cell) for cell in header.cells]
        first = next((r for r in _rows_below(sheet, header) if any(map(readings, r.cells))), header)
        if self._places.site(headings[0]) is not None and len(first.cells) == len(headings) + 1:
            headings.insert(0, "")  # R leaves out the corner cell.
        label_column = self._label_column(headings, first)
        columns: dict[int, int] = {}
        for column, heading in enumerate(headings):
            site = self._places.site(heading) if column != label_column else None
            if site is not None and columns.setdefault(site, column) != column:
                raise InputError(f"{sheet.place(header.number, column)}: {heading} is repeated")
        if len(columns) < len(matrix):
            others = (at for at in range(len(headings)) if at != label_column)
            self._pass_over(sheet, Row(header.number, [*headings]), *others)
        self._require_all(columns, sheet, "column")
        order = [columns[site] for site in range(len(matrix))]
        style = _style(sheet, header, order, self._options.decimal)

        rows: dict[int, int] = {}
        short = None
        for row in _rows_below(sheet, header):
            if (origin := self._places.site(row.at(label_column))) is None:
                self._pass_over(sheet, row, label_column)
                continue
            if rows.setdefault(origin, row.number) != row.number:
                place = sheet.place(row.number, label_column)
                raise InputError(f"{place}: {self._labels[origin]} is repeated")
            _refuse_surplus(sheet, row, len(headings))
            if sheet.delimiter and any(at >= len(row.cells) for at in order if at != order[origin]):
                short = short or row
            cells = [row.at(column) for column in order]
            cells[origin] = "0"
            if (values := _plain_numbers(cells, style.mark)) is None:
                values = [
                    arcs.read(style, row, column, origin, site) if site != origin else 0.0
                    for site, column in enumerate(order)
                ]
            matrix[origin] = values
        self._require_all(rows, sheet, "row")
        if _mirror_triangle(matrix, order):
            note(f"{sheet.title} is a triangle, so the way back is taken to be the same")
        elif short:
            raise InputError(
                f"{sheet.place(short.number)}: there are only {len(short.cells)} values under "
                f"{len(headings)} headings"
            )

    def _fill_pairs(self, matrix: Any, grid: _Grid, pairs: PairColumns, arcs: ArcReader) -> None:
        sheet, header, column = grid.sheet, grid.header, grid.column
        style = _style(sheet, header, [column], self._options.decimal)
        for row in _rows_below(sheet, header):
            origin, destination = pairs.sites(row, self._places)
            if origin is None or destination is None or origin == destination:
                self._pass_over(sheet, row, *pairs.ends if pairs.name is None else ())
                continue
            _refuse_surplus(sheet, row, len(header.cells))
            if not math.isnan(matrix[origin, destination]):
                arc = arcs.name(origin, destination)
                raise InputError(f"{sheet.place(row.number)}: {arc} is repeated")
            matrix[origin, destination] = arcs.read(style, row, column, origin, destination)
        given = ~np.isnan(matrix)
        if given.any() and not (given & given.T).any():
            matrix[given.T] = matrix.T[given.T]
            note(f"{sheet.title} gives each pair once, so the way back is taken to be the same")


def _only(grids: list[_Grid]) -> list[_Grid]:
    """At most one. A hidden sheet gives way to a visible one."""
    grids = [grid for grid in grids if not grid.sheet.hidden] or grids
    if len(grids) > 1:
        raise InputError(
            f"{grids[0].sheet.title} and {grids[1].sheet.title} both hold a matrix. Leave one out "
            "with --skip-sheets"
        )
    return grids


def _grids(sheet: Sheet, header: Row, places: Places) -> list[_Grid]:
    if pairs := pair_columns(header):
        return [
            _Grid(sheet, header, text_of(header.cells[column]), is_time, pairs, column)
            for column, is_time in ((pairs.distance, False), (pairs.time, True))
            if column is not None
        ]
    above = itertools.takewhile(lambda row: row.number < header.number, sheet.rows())
    titles = (cell for row in above for cell in row.cells if row.is_caption or cell is row.cells[0])
    first = next((row for row in _rows_below(sheet, header) if not row.is_caption), header)
    corner = header.at(next(at for at, cell in enumerate(first.cells) if cell != ""))
    corners = (cell for cell in (header.cells[0], corner) if places.site(cell) is None)
    parts = (sheet.name, *titles, *corners)
    caption = _NO_UNIT.sub(" ", " | ".join(dict.fromkeys(map(text_of, parts))))
    words = words_of(caption)
    timed = any(
        DURATION.fullmatch(it) or it in ("min", "minutes", "hours", "seconds") for it in words
    )
    return [
        _Grid(sheet, header, caption, timed and not {"distance", "distances", "km"} & set(words))
    ]


def _mirror_triangle(matrix: Any, order: list[int]) -> bool:
    """If one triangle is wholly empty, as the sheet lists the sites, fill it from the other."""
    above = np.less.outer(order, order)
    for triangle in (above, above.T):
        if np.isinf(matrix[triangle]).all():
            matrix[triangle] = matrix.T[triangle]
            return True
    return False


def _head_of(grid: _Grid) -> Iterator[Row]:
    return itertools.islice(_rows_below(grid.sheet, grid.header), 2)


def _rows_below(sheet: Sheet, header: Row) -> Iterator[Row]:
    return (row for row in sheet.rows() if row.number > header.number)


def _refuse_surplus(sheet: Sheet, row: Row, width: int) -> None:
    if sheet.delimiter and any(row.cells[width:]):
        raise InputError(
            f"{sheet.place(row.number)}: there are {len(row.cells)} values under {width} headings"
        )


def _style(sheet: Sheet, header: Row, columns: list[int], decimal: str | None) -> NumberStyle:
    """The first cell that proves a decimal mark sets it for the whole matrix."""
    if decimal is not None:
        return NumberStyle({MARKS[decimal]}, strict=True)
    for row in _rows_below(sheet, header):
        cells = (row.at(column) for column in columns)
        marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
        for cell in marked:
            if marks := proven_marks([cell]):
                return NumberStyle(marks, strict=True)
    return NumberStyle(*trusted_marks(set(), set(), sheet.delimiter))


def _plain_numbers(cells: list[Cell], mark: str | None) -> Any:
    """A row of nothing but digits and the decimal mark, read at once; None for any other."""
    text = "|".join(map(str, cells))
    if re.fullmatch(f"[0-9|{mark or ''}]*", text):
        with contextlib.suppress(ValueError):
            values = np.array(text.replace(",", ".").split("|"), dtype=np.float64)
            if len(values) == len(cells) and values.max() <= MAX_NUMBER:
                return values
    return None
