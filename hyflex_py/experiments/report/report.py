"""A report in each of its formats."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from hyflex_py.core.errors import InputError
from hyflex_py.experiments.records import Contents, read_contents
from hyflex_py.experiments.report.analysis import CHESC, Analysis
from hyflex_py.experiments.report.tables import Table, notes_on, tables_of
from hyflex_py.experiments.report.text import as_csv, as_latex, as_terminal
from hyflex_py.experiments.section import within
from hyflex_py.experiments.store import Store, open_store


class Report:
    """The runs of an open store, compared."""

    def __init__(self, store: Store, contents: Contents, scoring: str) -> None:
        self._store = store
        self._records = contents.records
        self.analysis = Analysis(contents.records, scoring)
        self.notes = notes_on(contents, self.analysis)

    @cached_property
    def tables(self) -> list[Table]:
        return tables_of(self.analysis)

    def terminal(self, full: bool = False) -> str:
        return as_terminal(self.notes, self.tables, full)

    def csv(self) -> str:
        return as_csv(self._records)

    def latex(self) -> str:
        return as_latex(self.notes, self.tables)

    def html(self) -> str:
        from hyflex_py.experiments.report.page import as_html  # Matplotlib is slow to import.

        title = ", ".join(dict.fromkeys(record["study"] for record in self._records))
        return as_html(title, self.notes, self.tables, self.analysis, self._store)


@contextlib.contextmanager
def open_report(path: Path, study: str | None = None, scoring: str = CHESC) -> Iterator[Report]:
    with open_store(path) as store:
        with within(path):
            contents = read_contents(store, study)
        if not contents.records:
            raise InputError(f"{path} holds no runs yet")
        yield Report(store, contents, scoring)
