"""Another solver's runs, read from a CSV file and set on the instances of a store."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path, PureWindowsPath

from hyflex_py.core.data.result import plain_number
from hyflex_py.core.errors import did_you_mean
from hyflex_py.experiments.storage.records import COLUMNS, Record, percent_worse
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE, OK
from hyflex_py.named_columns import Line, read_sheet
from hyflex_py.text import counted, one_line

HEADINGS = {
    "instance": (),
    "cost": ("objective", "value"),
    "configuration": ("solver", "algorithm", "method"),
    "seconds": ("time", "runtime"),
    "maximise": ("maximize",),
    **dict.fromkeys(("seed", "domain", "group", "status", "evaluations", "error"), ()),
    **dict.fromkeys(("subdomain", "best_known", "target_cost", "fingerprint", "options"), ()),
}
# What a guest run takes from the stored runs on its instance.
_OF_INSTANCE = (
    *("domain", "subdomain", "group", "instance", "options", "fingerprint"),
    *("maximise", "best_known", "target_cost"),
)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|median|average|avg)[.:]?", re.IGNORECASE)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Guests:
    """The runs of CSV files. With no stored runs, the files' own columns define the instances.

    Attributes:
        records: A record for each row, without a "run".
        notes: What a reader must know of them.
    """

    def __init__(self, stored: Sequence[Record]) -> None:
        self.records: list[Record] = []
        self.notes: list[str] = []
        self._has_store = bool(stored)
        self._instances: dict[str, dict[tuple[str, str], Record]] = defaultdict(dict)
        self._sources: dict[tuple[str, ...], object] = {}
        self._costs: dict[tuple[str, ...], set[float]] = defaultdict(set)
        for record in stored:
            self._instances[record["instance"]][record["domain"], record["group"]] = record
            self._sources[_cell(record)] = "the store"
            if record["cost"]:
                self._costs[_cell(record)[:-1]].add(record["cost"])

    def add(self, path: Path) -> None:
        lines = read_sheet(path, HEADINGS, ("instance", "cost"))
        counts: Counter[tuple[str, ...]] = Counter()
        seen: dict[tuple[object, ...], str] = {}
        added = []
        for line in lines:
            for host in self._hosts(line):
                record = _record(line, host, path)
                cell = _cell(record)
                record["cost"] = _unrounded(record["cost"], self._costs[cell[:-1]])
                if (source := self._sources.setdefault(cell, path)) is not path:
                    raise line.error(
                        f"{source} already has runs of {cell[-1]!r} on {record['instance']!r}; "
                        "give these another name in a column 'configuration'"
                    )
                counts[cell] += 1
                record["seed"] = line.whole("seed") if "seed" in line.cells else counts[cell]
                if (first := seen.setdefault((*cell, record["seed"]), line.place)) != line.place:
                    raise line.error(f"it has the instance and seed of {first}")
                added.append(record)
        self.records += added
        self.notes += self._notes_on(path, len(lines), added)

    def _hosts(self, line: Line) -> list[Record]:
        """A record of the row's instance from each group that has it."""
        name, domain, group = (line.text(column) for column in ("instance", "domain", "group"))
        if not name:
            raise line.error("the instance is missing")
        if not self._has_store:
            if _SUMMARY.fullmatch(name):
                raise line.error(f"{name!r} is a summary of other rows, and no run; delete the row")
            own = self._instances[name].setdefault((domain, group), _own_instance(line))
            if own != _own_instance(line):
                raise line.error(f"an earlier row describes {name!r} otherwise")
            return [own]
        file = PureWindowsPath(name)  # It splits at either kind of slash.
        known = next((it for it in (name, file.name, file.stem) if it in self._instances), None)
        if known is None:
            hint = did_you_mean(name, self._instances).partition("Choose from")[0]
            raise line.error(f"the store has no instance {name!r}. {hint}".strip())
        hosts = [
            it
            for it in self._instances[known].values()
            if domain in ("", it["domain"]) and group in ("", it["group"])
        ]
        if len({(it["domain"], it["fingerprint"]) for it in hosts}) != 1:
            sets = " and in ".join(repr(" ".join(it).strip()) for it in self._instances[known])
            raise line.error(
                f"the store has {known!r} in {sets}; name one in the columns 'domain' and 'group'"
            )
        if line.text("maximise") and _maximise(line) != hosts[0]["maximise"]:
            raise line.error(f"the store has {known!r} with maximise = {hosts[0]['maximise']}")
        return hosts

    def _notes_on(self, path: Path, rows: int, added: list[Record]) -> list[str]:
        names = ", ".join(dict.fromkeys(record["configuration"] for record in added))
        notes = [
            f"From {path.name}: {counted(rows, 'run')} of {names}. No checker has seen these "
            "costs, and their budget and machine may differ."
        ]
        if not self._has_store and not any(record["maximise"] for record in added):
            notes.append("Lower costs count as better, as no column 'maximise' says otherwise.")
        opposed = (
            it["instance"]
            for it in added
            if it["cost"] and {own > 0 for own in self._costs[_cell(it)[:-1]]} == {it["cost"] < 0}
        )
        if instance := next(opposed, None):
            notes.append(f"Check the signs in {path.name}: on {instance} it differs from ours.")
        return [one_line(note) for note in notes]


def _cell(record: Record) -> tuple[str, ...]:
    return tuple(record[key] for key in ("domain", "group", "instance", "configuration"))


def _unrounded(cost: float | None, stored: set[float]) -> float | None:
    """The stored cost that this one is, but for being written with fewer digits."""
    if cost is None or cost % 1 == 0 or cost in stored:
        return cost
    digits = len(Decimal(repr(cost)).as_tuple().digits)
    alike = (it for it in sorted(stored) if math.isclose(it, cost, rel_tol=1e-9))
    return next((it for it in alike if float(f"{it:.{digits}g}") == cost), cost)


def _maximise(line: Line) -> bool:
    word = line.text("maximise").lower() or "false"
    if word not in _TRUTH:
        raise line.error(f"maximise must be true or false, not {word!r}")
    return _TRUTH[word]


def _optional(line: Line, column: str) -> float | None:
    return plain_number(line.number(column)) if line.text(column) else None


def _own_instance(line: Line) -> Record:
    return {
        **{column: line.text(column) for column in _OF_INSTANCE},
        # Without our fingerprint, a column "options" is another solver's.
        "options": line.text("options") if line.text("fingerprint") else "",
        "maximise": _maximise(line),
        **{column: _optional(line, column) for column in ("best_known", "target_cost")},
    }


def _record(line: Line, host: Record, path: Path) -> Record:
    status = line.text("status").lower() or OK
    if status not in (OK, INFEASIBLE, FAILED):
        raise line.error(f"the status must be {OK}, {INFEASIBLE} or {FAILED}, not {status!r}")
    if status == OK and not line.text("cost"):
        raise line.error(f"the cost is missing; such a run needs the status {INFEASIBLE}")
    if "configuration" in line.cells and not line.text("configuration"):
        raise line.error("the configuration is missing")
    cost = _optional(line, "cost") if status == OK else None
    return {
        **dict.fromkeys(COLUMNS),
        **{column: host[column] for column in _OF_INSTANCE},
        "study": path.stem,
        "configuration": line.text("configuration") or path.stem,
        "status": status,
        "cost": cost,
        "gap": percent_worse(cost, host["best_known"], host["maximise"]),
        "evaluations": line.whole("evaluations") if line.text("evaluations") else None,
        "seconds": _optional(line, "seconds"),
        "error": (line.text("error") or "no reason given") if status == FAILED else None,
    }
