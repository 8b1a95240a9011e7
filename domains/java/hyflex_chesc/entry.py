"""The user's entry: medians from a file, or from a study's runs."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any

from attrs import frozen

from hyflex_chesc.published import COMPETITION, PUBLISHED_RUNS, Medians, domain_of
from hyflex_java import SUBDOMAINS, Instance
from hyflex_py import InputError, did_you_mean
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.storage.records import read_contents
from hyflex_py.experiments.storage.store import open_store
from hyflex_py.named_columns import Line, read_sheet
from hyflex_py.text import brief, counted

_HEADINGS = {
    "domain": (),
    "hyflex_index": ("index",),
    "median": (),
    "competitor": ("entrant", "method"),
}
# Ours, and those of Java's classes.
_DOMAIN_NAMES = {
    spelling: name
    for name, subdomain in SUBDOMAINS.items()
    for spelling in (name, subdomain.java_class.rpartition(".")[2].lower())
}
_NEGATED = ("knapsack", "maxcut")


@frozen
class Entry:
    """`notes` say how its medians came about, and the first sets them beside the published."""

    name: str
    medians: Medians
    notes: list[str]


def from_file(path: Path, name: str | None) -> Entry:
    """If the file has several competitors, `name` picks one."""
    lines = read_sheet(path, _HEADINGS, ("domain", "hyflex_index", "median"))
    competitors = list(dict.fromkeys(line.text("competitor") for line in lines))
    if len(competitors) > 1:
        if name not in competitors:
            hint = did_you_mean(name or "", competitors)
            raise InputError(f"{path} has several competitors: pick one with --name. {hint}")
        lines = [line for line in lines if line.text("competitor") == name]
    medians: dict[str, float] = {}
    for line in lines:
        instance = _instance_of(line)
        if instance.name in medians:
            raise line.error(f"{instance.name} is given twice")
        medians[instance.name] = line.number("median")
    notes = [
        f"The medians are those of {path.name}, unchecked. The published ones are each of "
        f"{PUBLISHED_RUNS} runs of ten minutes, on the machines of their time."
    ]
    for key, cost in medians.items():
        if cost and (cost < 0) != (domain_of(key) in _NEGATED):
            notes.append(
                f"Check the signs: {key} has {cost:g}, but Java's costs are negative in "
                f"{' and '.join(_NEGATED)} and nowhere else."
            )
            break
    return Entry(name or competitors[0] or path.stem, medians, notes)


def _instance_of(line: Line) -> Instance:
    written = line.text("domain")
    domain = _DOMAIN_NAMES.get(re.sub(r"[\W_]", "", written.lower()), written)
    index = line.whole("hyflex_index")
    with error_prefix(line.place):
        return Instance(domain, index)


def from_store(path: Path, study: str, year: int) -> Entry:
    """The medians of a finished study's runs. A failed run counts as worse than any other."""
    costs, caveats, late = defaultdict(list), {}, 0
    with open_store(path) as store:
        records = read_contents(store, study).records
        for record in records:
            result = store.result(record["run"])
            cost = cost_in_time(result["trace"], record["time_limit"]) if result else math.inf
            costs[record["instance"]].append(cost)
            if result:
                late += cost != result["trace"][-1]["cost"]
                caveats[f"On {record['subdomain']}: {result['caveat']}"] = result["caveat"]
    notes = _differences(records[0]["time_limit"], len(records) // len(costs), year)
    if late:
        notes.append(f"In {counted(late, 'run')} a best came after the limit, and is ignored.")
    if failed := [record for record in records if record["error"] is not None]:
        notes.append(
            f"{counted(len(failed), 'run')} failed, and count as the worst. --retry-failed tries "
            f"again. The first was on {failed[0]['instance']}: {brief(failed[0]['error'])}"
        )
    notes += [note for note, caveat in caveats.items() if caveat]
    medians = {instance: float(median(own)) for instance, own in costs.items()}
    return Entry(records[0]["configuration"], medians, notes)


def cost_in_time(trace: list[dict[str, Any]], seconds: float) -> float:
    """As HyFlex has it: Java's own value of the last best within the limit, or else the first."""
    in_time = [point for point in trace if point["seconds"] <= seconds] or trace[:1]
    return float(in_time[-1]["cost"])


def _differences(seconds: float, seeds: int, year: int) -> list[str]:
    theirs = (
        "600 s of CPU time on the organisers' machine, which equals 346 s on an i7-4770K"
        if year == COMPETITION
        else "ten minutes on a machine of 2015"
    )
    return [
        f"These medians are of {counted(seeds, 'run')} of {seconds:g} s of wall time on this "
        f"machine. The published ones are of {PUBLISHED_RUNS} runs of {theirs}.",
        "Points depend on the set-up: AdapHH, run again in 2015, trails its own entry of 2011 by "
        "37. To compare two methods, run both on one machine.",
    ]
