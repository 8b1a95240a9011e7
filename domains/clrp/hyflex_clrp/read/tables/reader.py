"""The entry points through which the rest of the package reads tables."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.columns.headings import header_score
from hyflex_clrp.read.tables.columns.roles import Roles
from hyflex_clrp.read.tables.columns.table import Table, filled_columns
from hyflex_clrp.read.tables.conversion.flags import (
    fields_from_unit_flags as fields_from_unit_flags,
)
from hyflex_clrp.read.tables.layout.detection import find_tables
from hyflex_clrp.read.tables.layout.selection import select_tables, usual_header
from hyflex_clrp.read.tables.matrix.from_sheets import delimiter_score, read_matrices
from hyflex_clrp.read.tables.matrix.model import Locations, Roads
from hyflex_clrp.read.tables.matrix.osrm import is_json, read_osrm
from hyflex_clrp.read.tables.sheets import sources
from hyflex_clrp.read.tables.sheets.sheet import Row, Sheet
from hyflex_clrp.read.tables.sheets.sources import is_workbook as is_workbook
from hyflex_clrp.read.tables.sites import InstanceBuilder, with_fleet, with_roads
from hyflex_py import InputError, did_you_mean
from hyflex_py.files import is_same_file


def has_table_header(head: str, columns: str | None = None) -> bool:
    """Return whether the start of a text file has a header, given the value of `--columns`."""
    roles = Roles(columns)
    return sources.best_delimiter(head, lambda row: header_score(roles.apply(row)))[1] > 0


def has_pickup_column(path: Path) -> bool:
    tables = find_tables(sources.read_sheets(path, None, header_score), Roles())
    return bool(filled_columns(tables, "pickup"))


def leaves_out_data(options: Options) -> bool:
    """Return whether the options leave out any sheet, row or column."""
    skips_hidden = "skip" in (options.hidden_rows, options.hidden_columns)
    return bool(options.skip_sheets) or skips_hidden or Roles(options.columns).ignores_any


def read_tables(path: Path, options: Options) -> Instance:
    """Return the instance in a file of tables, and in the other files that the options name."""
    files = _Files(options, path)
    with files.explaining_guesses():
        paths = [path, Path(options.depots)] if options.depots else [path]
        tables = [table for file in paths for table in files.tables(file)]
        if options.vehicles and not any(is_same_file(options.vehicles, file) for file in paths):
            tables += files.tables(Path(options.vehicles), of_vehicles=True)
        read_roads = files.roads if options.matrix or options.times else None
        if not read_roads:  # A misspelt heading is then the best error to report.
            files.roles.require_all_seen()
        instance = InstanceBuilder(tables, str(path), options, read_roads).build()
        files.roles.require_all_seen()
        for file in files.guesses:
            sources.refuse_garbled_ids(instance.depot_ids + instance.client_ids, file)
    return instance


def with_tables(instance: Instance, options: Options) -> Instance:
    """Return an instance from another source, with the matrices and vehicles of the options."""
    files = _Files(options)
    with files.explaining_guesses():
        if options.matrix or options.times:
            instance = with_roads(instance, files.roads, options)
        if options.vehicles and instance.vehicles:
            raise InputError(
                "the instance has its own types of vehicle, so --vehicles does not apply"
            )
        if options.vehicles:
            tables = files.tables(Path(options.vehicles), of_vehicles=True)
            instance = with_fleet(instance, tables, options)
        files.roles.require_all_seen()
    return instance


def read_frames(
    frames: Mapping[str, Any], options: Options, columns: Mapping[str, str] | None
) -> Instance:
    """Return the instance in the frames "sites", "depots", "vehicles", "matrix" and "times"."""
    tables, roles = [], Roles(columns)
    for title in ("sites", "depots", "vehicles"):
        if frames[title] is not None or title == "sites":
            sheet, of_vehicles = sources.sheet_from_frame(title, frames[title]), title == "vehicles"
            if not (found := find_tables([sheet], roles, of_vehicles=of_vehicles)):
                raise InputError(
                    f"{title} needs rows, and columns such as {usual_header(of_vehicles)}"
                )
            tables += found

    def read(title: str, locations: Locations) -> Roads:
        if frames[title] is None:
            return Roads()
        sheet = sources.sheet_from_frame(title, frames[title], with_index=True)
        return read_matrices([sheet], title, locations, options, roles, only_times=title == "times")

    def read_roads(locations: Locations) -> Roads:
        return read("matrix", locations).with_times_of(read("times", locations))

    has_roads = frames["matrix"] is not None or frames["times"] is not None
    instance = InstanceBuilder(tables, "sites", options, read_roads if has_roads else None).build()
    roles.require_all_seen()
    return instance


class _Files:
    """Opens the files of one instance as the options say.

    Attributes:
        guesses: For each file whose encoding was guessed, the sentence that says so.
    """

    def __init__(self, options: Options, path: Path | None = None) -> None:
        self._options, self.roles = options, Roles(options.columns)
        self.guesses: dict[str, str] = {}
        self._skipped = _name_parts(options.skip_sheets or "")
        if self._skipped:
            files = (path, options.depots, options.vehicles, options.matrix, options.times)
            self._require_skipped_sheets({Path(file) for file in files if file})

    def _require_skipped_sheets(self, paths: set[Path]) -> None:
        """Refuse a misspelt name in `--skip-sheets`, whose sheet would stay in the plan."""
        from hyflex_clrp.read.tables.sheets.xlsx import sheet_names

        names = [name for path in filter(is_workbook, paths) for name in sheet_names(path)]
        if unknown := min(self._skipped - _name_parts(",".join(names)), default=""):
            hint = did_you_mean(unknown, names) if names else ""
            raise InputError(f"--skip-sheets: no workbook has a sheet {quote(unknown)}. {hint}")

    @contextlib.contextmanager
    def explaining_guesses(self) -> Iterator[None]:
        """Add the guessed encodings to any error, because a wrong one garbles headings and ids."""
        try:
            yield
        except InputError as error:
            if not self.guesses:
                raise
            raise InputError(
                ". ".join([str(error).rstrip(". "), *self.guesses.values()])
            ) from error

    def tables(self, path: Path, *, of_vehicles: bool = False) -> list[Table]:
        options = self._options
        has_matrix = any(
            is_same_file(path, file) for file in (options.matrix, options.times) if file
        )
        sheets = self._sheets(path, header_score)
        return select_tables(
            path, sheets, options, self.roles, of_vehicles=of_vehicles, has_matrix=has_matrix
        )

    def roads(self, locations: Locations) -> Roads:
        roads = self._read_roads(self._options.matrix, locations, only_times=False)
        return roads.with_times_of(
            self._read_roads(self._options.times, locations, only_times=True)
        )

    def _read_roads(self, file: Path | None, locations: Locations, *, only_times: bool) -> Roads:
        if not file:
            return Roads()
        if is_json(path := Path(file)):
            return read_osrm(path, locations, self._options, only_times=only_times)
        sheets = self._sheets(path, lambda row: delimiter_score(row, locations), " ")
        return read_matrices(
            sheets, str(path), locations, self._options, self.roles, only_times=only_times
        )

    def _sheets(
        self, path: Path, score: Callable[[Row], int], extra_delimiters: str = ""
    ) -> list[Sheet]:
        """Return the sheets of a file, without those that the options skip."""
        options, kept = self._options, []
        for sheet in sources.read_sheets(
            path, options.encoding, lambda row: score(self.roles.apply(row)), extra_delimiters
        ):
            if sheet.encoding_note:
                self.guesses[sheet.title] = sheet.encoding_note
            if sheet.name and _name_parts(sheet.name) <= self._skipped:
                note(f"{sheet.title}: not used, as --skip-sheets names it")
            elif sheet.hidden and options.hidden_sheets == "skip":
                note(f"{sheet.title}: not used, as it is hidden")
            else:
                kept.append(sheet)
        return kept


def _name_parts(names: str) -> set[str]:
    """Split names of sheets at their commas. One name may itself contain a comma."""
    return {part.strip().casefold() for part in names.split(",")} - {""}
