"""Reads another solver's runs from CSV files, and matches them to the instances of a store."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from operator import itemgetter
from pathlib import Path, PureWindowsPath

from hyflex_py.core.data.result import plain_number
from hyflex_py.core.errors import did_you_mean
from hyflex_py.experiments.storage.records import COLUMNS, Record, percent_worse
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE, OK
from hyflex_py.named_columns import NamedRow, read_named_rows
from hyflex_py.text import counted

# The columns that describe the instance, which an external run takes from the store.
_INSTANCE_COLUMNS = (
    *("domain", "subdomain", "group", "instance", "options", "fingerprint"),
    *("maximise", "best_known", "target_cost"),
)
# The columns that are read, each with the other headings that it may have.
_HEADINGS = {
    **dict.fromkeys((*_INSTANCE_COLUMNS, "seed", "status", "evaluations", "error"), ()),
    "cost": ("objective", "value"),
    "configuration": ("solver", "algorithm", "method"),
    "seconds": ("time", "runtime"),
    "maximise": ("maximize",),
}
_SUMMARY_LABEL = re.compile(r"((grand |sub)?totals?|sum|mean|median|average|avg)[.:]?", re.I)
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

_instance_key = itemgetter("domain", "group", "instance")


class ExternalRuns:
    """The runs in CSV files. If there are no stored runs, the files define the instances.

    Attributes:
        records: A record for each row, in which "run" is None.
        notes: What a reader of the report must know about these runs.
    """

    def __init__(self, stored: Sequence[Record], files: Sequence[Path]) -> None:
        self.records: list[Record] = []
        self.notes: list[str] = []
        self._has_store = bool(stored)
        # A record of each instance, by its name and then by its domain and group.
        self._instances: dict[str, dict[tuple[str, str], Record]] = defaultdict(dict)
        # Where the runs of a configuration on an instance come from.
        self._sources: dict[object, object] = {}
        self._stored_costs: dict[object, set[float]] = defaultdict(set)
        for record in stored if files else ():
            self._instances[record["instance"]][record["domain"], record["group"]] = record
            self._sources[_instance_key(record), record["configuration"]] = "the store"
            if record["cost"]:
                self._stored_costs[_instance_key(record)].add(record["cost"])
        for path in files:
            self._read(path)

    def _read(self, path: Path) -> None:
        rows = read_named_rows(path, _HEADINGS, ("instance", "cost"))
        rows_by_seed: dict[object, dict[int, NamedRow]] = defaultdict(dict)
        added = []
        for row in rows:
            for instance in self._match(row) if self._has_store else [self._define(row)]:
                record = _parse_run(row, instance, path)
                key, name = _instance_key(record), record["configuration"]
                if (source := self._sources.setdefault((key, name), path)) is not path:
                    raise row.error(
                        f"{source} already has runs of {name!r} on {record['instance']!r}; "
                        "give these another name in a column 'configuration'"
                    )
                seen = rows_by_seed[key, name]
                seed = row.whole_number("seed") if "seed" in row.cells else len(seen) + 1
                if seen.setdefault(seed, row) is not row:
                    raise row.error(f"it has the instance and seed of {seen[seed].location}")
                cost = _undo_rounding(record["cost"], self._stored_costs[key])
                added.append(record | {"seed": seed, "cost": cost})
        self.records += added
        self._add_notes(path, len(rows), added)

    def _define(self, row: NamedRow) -> Record:
        """Return the instance that the row describes, which must agree with earlier rows."""
        if _SUMMARY_LABEL.fullmatch(name := _required(row, "instance")):
            raise row.error(f"{name!r} is a summary of other rows, and no run; delete the row")
        instance = {
            **{column: row.text(column) for column in _INSTANCE_COLUMNS},
            **{column: _optional_number(row, column) for column in ("best_known", "target_cost")},
            # Without our fingerprint, a column "options" holds another solver's own options.
            "options": row.text("options") if row.text("fingerprint") else "",
            "maximise": _maximise(row),
        }
        key = row.text("domain"), row.text("group")
        if self._instances[name].setdefault(key, instance) != instance:
            raise row.error(f"an earlier row describes {name!r} otherwise")
        return instance

    def _match(self, row: NamedRow) -> list[Record]:
        """Return a stored record of the row's instance from each group that has it."""
        written = _required(row, "instance")
        file = PureWindowsPath(written)  # It splits at either kind of slash.
        name = next(filter(self._instances.__contains__, (written, file.name, file.stem)), None)
        if name is None:
            hint = did_you_mean(written, self._instances).partition("Choose from")[0]
            raise row.error(f"the store has no instance {written!r}. {hint}".strip())
        matches = [
            record
            for (domain, group), record in self._instances[name].items()
            if row.text("domain") in ("", domain) and row.text("group") in ("", group)
        ]
        if len({(record["domain"], record["fingerprint"]) for record in matches}) != 1:
            sets = " and in ".join(repr(" ".join(key).strip()) for key in self._instances[name])
            raise row.error(
                f"the store has {name!r} in {sets}; name one in the columns 'domain' and 'group'"
            )
        if row.text("maximise") and _maximise(row) != matches[0]["maximise"]:
            raise row.error(f"the store has {name!r} with maximise = {matches[0]['maximise']}")
        return matches

    def _add_notes(self, path: Path, row_count: int, added: list[Record]) -> None:
        names = ", ".join(dict.fromkeys(record["configuration"] for record in added))
        self.notes.append(
            f"From {path.name}: {counted(row_count, 'run')} of {names}. No checker has seen these "
            "costs, and their budget and machine may differ."
        )
        if not self._has_store and not any(record["maximise"] for record in added):
            self.notes.append(
                "Lower costs count as better, as no column 'maximise' says otherwise."
            )
        for record in added:
            stored_signs = {cost > 0 for cost in self._stored_costs[_instance_key(record)]}
            if record["cost"] and stored_signs == {record["cost"] < 0}:
                where = f"{path.name}: on {record['instance']}"
                self.notes.append(f"Check the signs in {where} it differs from ours.")
                break


def _parse_run(row: NamedRow, instance: Record, path: Path) -> Record:
    status = row.text("status").lower() or OK
    if status not in (OK, INFEASIBLE, FAILED):
        raise row.error(f"the status must be {OK}, {INFEASIBLE} or {FAILED}, not {status!r}")
    if status == OK and not row.text("cost"):
        raise row.error(f"the cost is missing; such a run needs the status {INFEASIBLE}")
    name = _required(row, "configuration") if "configuration" in row.cells else path.stem
    cost = _optional_number(row, "cost") if status == OK else None
    return {
        **dict.fromkeys(COLUMNS),
        **{column: instance[column] for column in _INSTANCE_COLUMNS},
        "study": path.stem,
        "configuration": name,
        "status": status,
        "cost": cost,
        "gap": percent_worse(cost, instance["best_known"], instance["maximise"]),
        "evaluations": row.whole_number("evaluations") if row.text("evaluations") else None,
        "seconds": _optional_number(row, "seconds"),
        "error": (row.text("error") or "no reason given") if status == FAILED else None,
    }


def _undo_rounding(cost: float | None, stored_costs: set[float]) -> float | None:
    """Return the stored cost that equals this one when written with as few digits, if any does."""
    if cost is None or cost % 1 == 0 or cost in stored_costs:
        return cost
    digits = len(Decimal(repr(cost)).as_tuple().digits)
    close = (stored for stored in sorted(stored_costs) if math.isclose(stored, cost, rel_tol=1e-9))
    return next((stored for stored in close if float(f"{stored:.{digits}g}") == cost), cost)


def _required(row: NamedRow, column: str) -> str:
    if not row.text(column):
        raise row.error(f"the {column} is missing")
    return row.text(column)


def _maximise(row: NamedRow) -> bool:
    word = row.text("maximise").lower() or "false"
    if word not in _BOOLEANS:
        raise row.error(f"maximise must be true or false, not {word!r}")
    return _BOOLEANS[word]


def _optional_number(row: NamedRow, column: str) -> float | None:
    return plain_number(row.number(column)) if row.text(column) else None
