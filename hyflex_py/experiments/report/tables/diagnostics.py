"""The tables on the runs themselves: which failed, which are superseded, and what made them."""

from __future__ import annotations

from collections import Counter

from attrs import evolve

from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.instance_results import group_by
from hyflex_py.experiments.report.tables.summaries import costs_by_instance
from hyflex_py.experiments.storage.records import Record
from hyflex_py.experiments.storage.store import FAILED
from hyflex_py.rendering.table import Table
from hyflex_py.text import brief

_FACTS = {"version": "hyflex-py", "code": "Its code", "software": "Software", "machine": "Machine"}


def failures(records: list[Record]) -> Table:
    failed = (record for record in records if record["status"] == FAILED)
    groups = group_by(failed, lambda record: (record["configuration"], brief(record["error"])))
    rows = [
        [name, f"{runs[0]['instance']}, seed {runs[0]['seed']}", reason, len(runs)]
        for (name, reason), runs in groups.items()
    ]
    return Table("Failed runs", ["Configuration", "First on", "Reason", "Runs"], rows)


def superseded_runs(records: list[Record]) -> Table:
    table, note = (
        costs_by_instance(Analysis(records)),
        "These runs are in no score, test or figure.",
    )
    return evolve(table, title="Runs of earlier code or data", note=note)


def provenance(stored: list[Record]) -> Table:
    rows = [
        [title, value or "not recorded", runs]
        for fact, title in _FACTS.items()
        for value, runs in Counter(record[fact] for record in stored).most_common()
    ]
    plugins = Counter(plugin for record in stored for plugin in record["plugins"].split("; "))
    rows += (["Plugin", plugin, runs] for plugin, runs in plugins.items() if plugin)
    note = "Code is named by the start of its hash. A plugin's imports and files follow it."
    return Table("Where the runs came from", ["What", "Which", "Runs"], rows, note)
