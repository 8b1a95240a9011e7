"""Assembles a report from its notes, tables and figures, and gives it in each format."""

from __future__ import annotations

import contextlib
import csv
import io
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from hyflex_py.core.errors import InputError
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.instance_results import CHESC
from hyflex_py.experiments.report.analysis.traces import Traces
from hyflex_py.experiments.report.external_runs import ExternalRuns
from hyflex_py.experiments.report.notes import checker_caveats, coverage_notes, provenance_notes
from hyflex_py.experiments.report.tables import diagnostics, rankings, summaries
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.storage.records import COLUMNS, StoreContents, read_contents
from hyflex_py.experiments.storage.store import FAILED, Store, open_store
from hyflex_py.rendering.html import render_page, render_table
from hyflex_py.rendering.latex import render_latex
from hyflex_py.rendering.table import Table
from hyflex_py.rendering.terminal import render_text
from hyflex_py.text import counted, guard_formula

MAX_TERMINAL_ROWS = 150


class Report:
    """The comparison of the runs in an open store and in CSV files."""

    def __init__(
        self, store: Store | None, contents: StoreContents, scoring: str, files: Sequence[Path]
    ) -> None:
        # Superseded runs are ranked only if there are no newer ones.
        current = [record for record in contents.records if not record["superseded"]]
        ranked = current or contents.records
        self._superseded = [run for run in contents.records if run["superseded"] and current]
        self._completed = [run for run in contents.records if run["status"] != FAILED]
        external = ExternalRuns(ranked, files)
        self._records = contents.records + external.records
        self._traces = Traces(store)
        self.analysis = Analysis(ranked + external.records, scoring)
        self.notes = list(coverage_notes(self.analysis, contents))
        if self._superseded:
            runs = counted(len(self._superseded), "run")
            self.notes.append(f"Kept apart, and not ranked: {runs} of earlier code or data.")
        self.notes += provenance_notes(self._completed, contents)
        self.notes += *checker_caveats(self.analysis, self._traces), *external.notes

    @cached_property
    def tables(self) -> list[Table]:
        """Every table that has rows, the most detailed first."""
        analysis = self.analysis
        tables = [
            summaries.costs_by_instance(analysis),
            summaries.gaps_by_set(analysis),
            summaries.times_to_target(analysis, self._traces),
            rankings.scores(analysis),
            *(rankings.points_by_role(analysis, role) for role in STRATEGY_ROLES),
            rankings.friedman_tests(analysis),
            *map(rankings.wilcoxon_tests, analysis.tested),
            diagnostics.failures(analysis.records),
            diagnostics.superseded_runs(self._superseded),
            diagnostics.provenance(self._completed),
        ]
        return [table for table in tables if table.rows]

    def terminal(self, full: bool = False) -> str:
        return render_text(self.notes, self.tables, None if full else MAX_TERMINAL_ROWS)

    def latex(self) -> str:
        return render_latex(self.notes, self.tables)

    def csv(self) -> str:
        writer = csv.writer(text := io.StringIO())
        writer.writerow(COLUMNS)
        writer.writerows(
            [guard_formula(run[column]) for column in COLUMNS] for run in self._records
        )
        return text.getvalue()

    def html(self, embedded: bool = False) -> str:
        from hyflex_py.experiments.report.figures.sections import figure_sections

        title = ", ".join(dict.fromkeys(record["study"] for record in self._records))
        details, *overview = [(table.title, render_table(table)) for table in self.tables]
        sections = [*overview, *figure_sections(self.analysis, self._traces), details]
        return render_page(title, self.notes, sections, embedded)

    def fragment(self) -> str:
        """Return the HTML for a notebook's cell."""
        return self.html(embedded=True)


@contextlib.contextmanager
def open_report(
    path: Path | None, study: str | None = None, scoring: str = CHESC, files: Sequence[Path] = ()
) -> Iterator[Report]:
    """Give the report on a store, on CSV files of runs, or on both."""
    if path is None:
        yield Report(None, StoreContents([], 0, 0), scoring, files)
        return
    with open_store(path) as store:
        with error_prefix(path):
            contents = read_contents(store, study)
        if not contents.records:
            raise InputError(f"{path} holds no runs yet")
        yield Report(store, contents, scoring, files)
