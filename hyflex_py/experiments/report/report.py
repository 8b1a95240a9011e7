"""A report in each of its formats."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from attrs import evolve

from hyflex_py.core.errors import InputError
from hyflex_py.experiments.report.analysis.comparison import CHESC, Analysis
from hyflex_py.experiments.report.external_runs import Guests
from hyflex_py.experiments.report.notes import (
    note_on_superseded,
    origins,
    superseded,
    warnings_on,
)
from hyflex_py.experiments.report.tables.summaries import Table, notes_on, tables_of
from hyflex_py.experiments.report.tables.time_to_target import times_to_target
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.storage.records import StoreContents, read_contents
from hyflex_py.experiments.storage.store import OK, Store, open_store
from hyflex_py.rendering.html import fragment_of, page_of, sections_of
from hyflex_py.rendering.latex import as_latex
from hyflex_py.rendering.terminal import as_csv, as_terminal
from hyflex_py.text import one_line


class Report:
    """The runs of an open store and of CSV files, compared."""

    def __init__(
        self, store: Store | None, contents: StoreContents, scoring: str, files: Sequence[Path]
    ) -> None:
        ranked = [record for record in contents.records if not record["superseded"]]
        ranked = ranked or contents.records
        guests = Guests(ranked if files else ())
        for file in files:
            guests.add(file)
        self._store = store
        self._records = contents.records + guests.records
        self._superseded = [record for record in contents.records if record["superseded"]]
        if ranked is contents.records:  # There is nothing newer to keep them from.
            self._superseded = []
        self.analysis = Analysis(ranked + guests.records, scoring)
        self.notes = [
            *notes_on(evolve(contents, records=self.analysis.records), self.analysis),
            *note_on_superseded(self._superseded),
            *warnings_on(contents),
            *self._caveats(),
            *guests.notes,
        ]

    @cached_property
    def tables(self) -> list[Table]:
        tables = tables_of(self.analysis, times_to_target(self.analysis, self._store))
        tables += [superseded(self._superseded), origins(self._records)]
        return [table for table in tables if table.rows]

    def _caveats(self) -> list[str]:
        """What checkers took on trust, going by one run on each instance."""
        domains: dict[str, dict[str, None]] = defaultdict(dict)
        for contest in self.analysis.contests:
            solved = (it for runs in contest.runs.values() for it in runs if it["status"] == OK)
            run = next((it["run"] for it in solved if it["run"]), None)
            result = self._store.result(run) if self._store else None
            if result and result.get("caveat"):
                domains[result["caveat"]][contest.domain] = None
        return [one_line(f"On {', '.join(names)}: {it}") for it, names in domains.items()]

    def terminal(self, full: bool = False) -> str:
        return as_terminal(self.notes, self.tables, full)

    def csv(self) -> str:
        return as_csv(self._records)

    def latex(self) -> str:
        return as_latex(self.notes, self.tables)

    def html(self) -> str:
        return page_of(*self._content())

    def fragment(self) -> str:
        """For a notebook's cell."""
        return fragment_of(sections_of(*self._content(), linked=False))

    def _content(self) -> tuple[str, list[str], list[tuple[str, str]]]:
        from hyflex_py.experiments.report.figures.sections import (
            parts_of,  # Matplotlib is slow to import.
        )

        title = ", ".join(dict.fromkeys(record["study"] for record in self._records))
        return title, self.notes, parts_of(self.tables, self.analysis, self._store)


@contextlib.contextmanager
def open_report(
    path: Path | None, study: str | None = None, scoring: str = CHESC, files: Sequence[Path] = ()
) -> Iterator[Report]:
    """The report on a store, on CSV files of runs, or on both."""
    if path is None:
        yield Report(None, StoreContents([], 0, 0), scoring, files)
        return
    with open_store(path) as store:
        with error_prefix(path):
            contents = read_contents(store, study)
        if not contents.records:
            raise InputError(f"{path} holds no runs yet")
        yield Report(store, contents, scoring, files)
