"""What a report's runs came from, and whether they all came from the same."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from operator import itemgetter

from attrs import evolve

from hyflex_py.experiments.provenance.origin import EARLIER_RELEASE, Origin, shipped_modules_in
from hyflex_py.experiments.provenance.shipped_code import shipped_digest
from hyflex_py.experiments.report.analysis.comparison import Analysis, plain_name
from hyflex_py.experiments.report.tables.summaries import Table, instances
from hyflex_py.experiments.storage.records import Record, StoreContents
from hyflex_py.experiments.storage.store import FAILED
from hyflex_py.text import counted, listed, one_line

UNKNOWN = "not recorded"
_FACTS = {
    "version": ("hyflex-py", "versions of hyflex-py"),
    "code": ("Its code", "states of hyflex-py's code"),
    "software": ("Software", "versions of Python or its libraries"),
    "machine": ("Machine", "machines, so their times and timed budgets may not compare"),
}


def _own(records: list[Record]) -> list[Record]:
    return [record for record in records if record["run"] and record["status"] != FAILED]


def origins(records: list[Record]) -> Table:
    own = _own(records)
    rows = [
        [title, value or UNKNOWN, f"{runs:,}"]
        for fact, (title, _) in _FACTS.items()
        for value, runs in Counter(record[fact] for record in own).most_common()
    ]
    plugins = Counter(each for record in own for each in record["plugins"].split("; ") if each)
    rows += (["Plugin", value, f"{runs:,}"] for value, runs in plugins.items())
    note = "Code is named by the start of its hash. A plugin's imports and files follow it."
    return Table("Where the runs came from", note, ["What", "Which", "Runs"], rows, 2)


def superseded(records: list[Record]) -> Table:
    note = "These runs are in no score, test or picture."
    return evolve(instances(Analysis(records)), title="Runs of earlier code or data", note=note)


def note_on_superseded(records: list[Record]) -> list[str]:
    runs = counted(len(records), "run")
    return [f"Kept apart, and not ranked: {runs} of earlier code or data."] if records else []


def warnings_on(contents: StoreContents) -> list[str]:
    own, notes = _own(contents.records), []
    if stale := [record for record in own if record["stale"]]:
        names = listed(list(dict.fromkeys(record["configuration"] for record in stale)))
        changes = listed(list(dict.fromkeys(record["stale"] for record in stale)))
        notes.append(
            f"Warning: {counted(len(stale), 'stale run')} of {names} were reused, and are ranked "
            f"as if they were new. Changed since: {changes}."
        )
    ranked = [record for record in own if not record["superseded"]]
    for fact, (_, words) in _FACTS.items():
        values = {record[fact] for record in ranked} - ({None} if fact != "code" else set())
        if len(values) > 1 and (fact != "code" or _own_code_differs(contents)):
            notes.append(f"Warning: the runs come from {len(values)} different {words}.")
    if edited := _edited(own):
        notes.append(f"Warning: the runs of {listed(edited)} come from different plugin code.")
    if other := sum(runs for origin, runs in contents.origins.items() if not _is_ours(origin)):
        notes.append(f"{counted(other, 'run')} came from other code than this hyflex-py's.")
    return [one_line(note) for note in notes]


def _own_code_differs(contents: StoreContents) -> bool:
    """An edit to a module that no run used does not count."""
    return any(len(states) > 1 for states in shipped_modules_in(contents.origins).values()) or any(
        EARLIER_RELEASE in origin.task.code for origin in contents.origins
    )


def _is_ours(origin: Origin) -> bool:
    modules = shipped_modules_in([origin])
    return bool(modules) and all(
        states == {shipped_digest(name)} for name, states in modules.items()
    )


def _edited(records: list[Record]) -> list[str]:
    """The configurations whose runs on one instance had a plugin or its file in two states."""
    states = defaultdict(set)
    keys = ("configuration", "domain", "instance", "plugins")
    for name, domain, instance, plugins in dict.fromkeys(map(itemgetter(*keys), records)):
        for part in re.split("[;,] ", plugins):
            what, _, state = part.rpartition(" ")
            states[plain_name(name), domain, plain_name(instance), what].add(state)
    return list(dict.fromkeys(key[0] for key, found in states.items() if len(found) > 1))
