"""The log of a run's steps, in memory and as a CSV file."""

from __future__ import annotations

import csv
import gzip
import io
import math
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from hyflex_py.core.errors import InputError
from hyflex_py.files import atomic_path, require_writable

_FASTEST_COMPRESSION = 1


def _parse_float(cell: str) -> float:
    return float(cell or math.nan)


def _parse_cost(cell: str) -> float:
    return int(cell) if cell.lstrip("-").isdecimal() else _parse_float(cell)


_parse_flag = {"True": True, "False": False, "": None}.__getitem__

# For each column, its `array` type code (None for a list) and the parser of its cells.
_COLUMNS: dict[str, tuple[str | None, Callable[[str], Any]]] = {
    "evaluation": ("q", int),
    "seconds": ("d", _parse_float),
    "heuristic": (None, str),
    "kind": (None, str),
    "intensity": ("d", _parse_float),
    "depth": ("d", _parse_float),
    "before": (None, _parse_cost),  # An array would round integer costs above 2⁵³.
    "after": (None, _parse_cost),
    "effort": ("q", int),
    "new_best": (None, _parse_flag),
    "accepted": (None, _parse_flag),
}


class StepLog(dict[str, Any]):
    """A dictionary of equally long columns, with one row for each evaluation of a run.

    `pandas.DataFrame(log)` turns it into a table. The columns are `evaluation`, `seconds`,
    `heuristic`, `kind`, `intensity`, `depth`, `before`, `after`, `effort`, `new_best` and
    `accepted`. The costs `before` and `after` have the domain's natural sign.
    """

    @classmethod
    def empty(cls) -> StepLog:
        """Return a log without rows."""
        return cls({name: array(code) if code else [] for name, (code, _) in _COLUMNS.items()})

    def __repr__(self) -> str:
        return f"<StepLog of {len(self['evaluation']):,} steps: {', '.join(self)}>"

    def save(self, path: str | Path) -> None:
        """Write the log atomically, as a `.csv` or `.csv.gz` file."""
        require_log_path(path := Path(path))
        with atomic_path(path) as scratch:
            if path.suffix.lower() == ".gz":
                scratch.write_bytes(pack_log(self))
            else:
                with scratch.open("w", encoding="utf-8", newline="") as file:
                    _write_csv(self, file)


def require_log_path(path: Path) -> None:
    """Raise `InputError` now if a log could not be saved here later."""
    if not path.name.lower().endswith((".csv", ".csv.gz")):
        raise InputError(f"cannot write {path}: a step log is a .csv or .csv.gz file")
    require_writable(path)


def pack_log(log: StepLog) -> bytes:
    """Return the log as compressed CSV."""
    packed = io.BytesIO()
    with gzip.open(packed, "wt", _FASTEST_COMPRESSION, encoding="utf-8", newline="") as file:
        _write_csv(log, file)
    return packed.getvalue()


def unpack_log(data: bytes) -> StepLog:
    """Read what `pack_log` wrote."""
    log = StepLog.empty()
    with gzip.open(io.BytesIO(data), "rt", encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        columns = [(log[name].append, _COLUMNS[name][1]) for name in next(rows)]
        for row in rows:
            for (append, parse), cell in zip(columns, row, strict=True):
                append(parse(cell))
    return log


def _write_csv(log: StepLog, file: IO[str]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(log)
    without_nan = ((cell if cell == cell else None for cell in column) for column in log.values())
    writer.writerows(zip(*without_nan, strict=True))
