"""The notes of a report: what was run, and what a reader must know before trusting the tables."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter

from hyflex_py.experiments.provenance.origin import EARLIER_RELEASE, Origin, shipped_modules_in
from hyflex_py.experiments.provenance.shipped_code import shipped_digest
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.instance_results import base_name
from hyflex_py.experiments.report.analysis.traces import Traces
from hyflex_py.experiments.storage.records import Record, StoreContents
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE, OK
from hyflex_py.text import counted, listed

_MIXED_FACTS = {
    "version": "versions of hyflex-py",
    "code": "states of hyflex-py's code",
    "software": "versions of Python or its libraries",
    "machine": "machines, so their times and timed budgets may not compare",
}


def coverage_notes(analysis: Analysis, contents: StoreContents) -> Iterator[str]:
    """Count the runs, and say which runs and instances the rankings lack or leave out."""
    records, overall = analysis.records, analysis.overall
    yield (
        f"{counted(len(records), 'run')} of {counted(len(analysis.totals), 'configuration')} "
        f"on {counted(len(analysis.instances) - overall.duplicates, 'instance')}."
    )
    statuses = Counter(record["status"] for record in records)
    if statuses[FAILED] or statuses[INFEASIBLE]:
        yield (
            f"{counted(statuses[FAILED], 'run')} failed and {statuses[INFEASIBLE]:,} found no "
            "feasible solution. These rank last, and are left out of costs and gaps."
        )
    if contents.missing:
        yield f"Incomplete: {counted(contents.missing, 'run')} still to do."
    if contents.outdated:
        studies = dict.fromkeys(record["study"] for record in records if record["run"])
        yield (
            f"Included: {counted(contents.outdated, 'run')} that no study asks for any longer. "
            f"Leave them out with --study NAME ({', '.join(studies)})."
        )
    if overall.incomplete:
        unscored = sum(domain.incomplete for domain in analysis.domains)
        yield (
            f"Not every configuration ran on every instance, so the overall ranks and tests leave "
            f"out {counted(overall.incomplete, 'instance')}, and the scores {unscored:,}."
        )
    if overall.duplicates:
        yield (
            f"Instances listed again under another budget, group or name: {overall.duplicates:,}. "
            "A test or score counts each instance once, by preference as its study now asks for it."
        )


def provenance_notes(stored: list[Record], contents: StoreContents) -> Iterator[str]:
    """Warn where the stored runs come from different code, software or machines."""
    if stale := [record for record in stored if record["stale"]]:
        names = listed(list(dict.fromkeys(record["configuration"] for record in stale)))
        changes = listed(list(dict.fromkeys(record["stale"] for record in stale)))
        yield (
            f"Warning: {counted(len(stale), 'stale run')} of {names} were reused, and are ranked "
            f"as if they were new. Changed since: {changes}."
        )
    for fact, description in _MIXED_FACTS.items():
        values = {record[fact] for record in stored if not record["superseded"]}
        values -= set() if fact == "code" else {None}
        if len(values) > 1 and (fact != "code" or _used_code_differs(contents.origins)):
            yield f"Warning: the runs come from {len(values)} different {description}."
    if edited := _with_edited_plugins(stored):
        yield f"Warning: the runs of {listed(edited)} come from different plugin code."
    if others := sum(runs for origin, runs in contents.origins.items() if not _is_current(origin)):
        yield f"{counted(others, 'run')} came from other code than this hyflex-py's."


def checker_caveats(analysis: Analysis, traces: Traces) -> Iterator[str]:
    """Say what the checkers could not verify, going by one run on each instance."""
    domains: dict[str, dict[str, None]] = defaultdict(dict)
    for instance in analysis.instances:
        runs = (run for runs in instance.runs.values() for run in runs)
        run = next((run for run in runs if run["status"] == OK and run["run"]), None)
        if run and (caveat := traces.result(run).get("caveat")):
            domains[caveat][instance.domain] = None
    return (f"On {', '.join(names)}: {caveat}" for caveat, names in domains.items())


def _used_code_differs(origins: Iterable[Origin]) -> bool:
    """Return whether the runs used different code. An edit to an unused module does not count."""
    return any(len(states) > 1 for states in shipped_modules_in(origins).values()) or any(
        EARLIER_RELEASE in origin.task.code for origin in origins
    )


def _is_current(origin: Origin) -> bool:
    modules = shipped_modules_in([origin]).items()
    return bool(modules) and all(states == {shipped_digest(name)} for name, states in modules)


def _with_edited_plugins(records: list[Record]) -> list[str]:
    """Return the configurations whose runs on one instance saw a plugin or a file in two states."""
    digests = defaultdict(set)
    keys = ("configuration", "domain", "instance", "plugins")
    for name, domain, instance, plugins in dict.fromkeys(map(itemgetter(*keys), records)):
        for entry in re.split("[;,] ", plugins):
            dependency, _, digest = entry.rpartition(" ")
            digests[base_name(name), domain, base_name(instance), dependency].add(digest)
    return list(dict.fromkeys(key[0] for key, seen in digests.items() if len(seen) > 1))
