"""The user's entry in the competition: medians from a file, or from runs on Java HyFlex."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from attrs import frozen

from hyflex_chesc.published import COMPETITION, PUBLISHED_RUNS, Medians, domain_of
from hyflex_java import SUBDOMAINS, Instance
from hyflex_py import InputError, TracePoint, cli, did_you_mean
from hyflex_py.experiments import Study, load_result, load_runs
from hyflex_py.named_columns import NamedRow, read_named_rows
from hyflex_py.text import brief, counted

_HEADINGS = {
    "domain": (),
    "hyflex_index": ("index",),
    "median": (),
    "competitor": ("entrant", "method"),
}
# A file may name a domain by its Java class.
_DOMAINS_BY_CLASS = {
    subdomain.java_class.rpartition(".")[2].lower(): name for name, subdomain in SUBDOMAINS.items()
} | {name: name for name in SUBDOMAINS}
_NEGATED_DOMAINS = ("knapsack", "maxcut")


@frozen
class Entry:
    """A named set of medians. The first of its notes compares their budget with the published."""

    name: str
    medians: Medians
    notes: list[str]
    failed_runs: int = 0


def read_entry(path: Path, name: str | None) -> Entry:
    """Read the medians in a CSV file. If it has several competitors, `name` picks one."""
    rows = read_named_rows(path, _HEADINGS, ("domain", "hyflex_index", "median"))
    competitors = list(dict.fromkeys(row.text("competitor") for row in rows))
    if len(competitors) > 1:
        if name not in competitors:
            hint = did_you_mean(name or "", competitors)
            raise InputError(f"{path} has several competitors: pick one with --name. {hint}")
        rows = [row for row in rows if row.text("competitor") == name]
    medians: dict[str, float] = {}
    for row in rows:
        if (instance := _instance_name(row)) in medians:
            raise row.error(f"{instance} is given twice")
        medians[instance] = float(row.number("median"))
    notes = [
        f"The medians are those of {path.name}, unchecked. The published ones are each of "
        f"{PUBLISHED_RUNS} runs of ten minutes, on the machines of their time."
    ]
    for instance, cost in medians.items():
        if cost and (cost < 0) != (domain_of(instance) in _NEGATED_DOMAINS):
            notes.append(
                f"Check the signs: {instance} has {cost:g}, but Java's costs are negative in "
                f"{' and '.join(_NEGATED_DOMAINS)} and nowhere else."
            )
            break
    return Entry(name or competitors[0] or path.stem, medians, notes)


def _instance_name(row: NamedRow) -> str:
    written, index = row.text("domain"), row.whole_number("hyflex_index")
    domain = _DOMAINS_BY_CLASS.get(re.sub(r"[\W_]", "", written.lower()), written)
    try:
        return Instance(domain, index).name
    except InputError as error:
        raise row.error(str(error)) from error


def run_entry(
    instances: list[str], name: str | None, year: int, seconds: float, seeds: int, **flags: Any
) -> Entry | None:
    """Do the runs that the flags ask for, and take their medians. A dry run gives None."""
    strategy = {role: flags.pop(role) for role in ("loop", "selector", "acceptor")}
    configuration = {"name": name or None, "without": cli.split_names(flags.pop("without"))}
    try:
        with cli.stdout_to_stderr():
            study = Study(
                "chesc",
                instances={"domain": "java", "files": instances},
                configurations=[configuration | strategy],
                plugins=flags.pop("plugins"),
                store=flags.pop("store"),
                seeds=seeds,
                time_limit=seconds,
            )
            [name] = study.configuration_names
        study.name = f"chesc, {name}, {seconds:g} s"
        if cli.run_in_terminal(study, study.store, **flags) is None:
            return None
    except InputError as error:  # The user gave flags, so a place in a study file means nothing.
        raise InputError(re.sub(r"^chesc: (\[\[\w+]] 1: )?", "", str(error))) from error

    costs, failed, caveats, late = defaultdict(list), [], {}, 0
    for run in load_runs(study.store, study.name):
        if run["error"] is not None:
            failed.append(run)
            costs[run["instance"]].append(math.inf)
            continue
        result = load_result(study.store, run["run"])
        costs[run["instance"]].append(cost := cost_in_time(result.trace, seconds))
        late += cost != result.trace[-1].cost
        caveats[f"On {run['subdomain']}: {result.caveat}"] = result.caveat
    notes = _budget_notes(seconds, seeds, year)
    if late:
        notes.append(f"In {counted(late, 'run')} a best came after the limit, and is ignored.")
    if failed:
        notes.append(
            f"{counted(len(failed), 'run')} failed, and count as the worst. --retry-failed tries "
            f"again. The first was on {failed[0]['instance']}: {brief(failed[0]['error'])}"
        )
    notes += [note for note, caveat in caveats.items() if caveat]
    medians = {instance: float(median(costs[instance])) for instance in costs}
    return Entry(name, medians, notes, len(failed))


def cost_in_time(trace: Sequence[TracePoint], seconds: float) -> float:
    """Return the cost that HyFlex counts: the last best within the limit, or else the first."""
    in_time = [point for point in trace if point.seconds <= seconds] or trace[:1]
    return float(in_time[-1].cost)


def _budget_notes(seconds: float, seeds: int, year: int) -> list[str]:
    published = (
        "600 s of CPU time on the organisers' machine, which equals 346 s on an i7-4770K"
        if year == COMPETITION
        else "ten minutes on a machine of 2015"
    )
    return [
        f"These medians are of {counted(seeds, 'run')} of {seconds:g} s of wall time on this "
        f"machine. The published ones are of {PUBLISHED_RUNS} runs of {published}.",
        "Points depend on the set-up: AdapHH, run again in 2015, trails its own entry of 2011 by "
        "37. To compare two methods, run both on one machine.",
    ]
