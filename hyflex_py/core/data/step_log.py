"""The log of a run's steps, as columns and as a file."""

from __future__ import annotations

import csv
import gzip
import io
import math
from array import array
from pathlib import Path
from typing import IO, Any

from hyflex_py.core.errors import InputError
from hyflex_py.files import atomic_path, require_writable

# Each column's `array` type, or None for a list.
_COLUMNS = {
    "evaluation": "q",
    "seconds": "d",
    "heuristic": None,
    "kind": None,
    "intensity": "d",
    "depth": "d",
    "before": None,  # An array would round whole costs above 2⁵³.
    "after": None,
    "effort": "q",
    "new_best": None,
    "accepted": None,
}
_TRUTH = {"True": True, "False": False, "": None}
_QUICKEST_COMPRESSION = 1


class StepLog(dict[str, Any]):
    """A dictionary of equally long columns, a row for each evaluation: `pandas.DataFrame(log)`.

    The columns are `evaluation`, `seconds`, `heuristic`, `kind`, `intensity`, `depth`, `before`,
    `after`, `effort`, `new_best` and `accepted`. Costs have the domain's natural sign.
    """

    @classmethod
    def empty(cls) -> StepLog:
        """A log without rows."""
        return cls({name: array(code) if code else [] for name, code in _COLUMNS.items()})

    def __repr__(self) -> str:
        return f"<StepLog of {len(self['evaluation']):,} steps: {', '.join(self)}>"

    def save(self, path: str | Path) -> None:
        """Write a `.csv` or `.csv.gz` file atomically."""
        require_log_path(path := Path(path))
        with atomic_path(path) as scratch:
            if path.suffix.lower() == ".gz":
                scratch.write_bytes(pack_log(self))
            else:
                with scratch.open("w", encoding="utf-8", newline="") as file:
                    _write(self, file)


def require_log_path(path: Path) -> None:
    """Raise `InputError` now if a log could not be saved here later."""
    if not path.name.lower().endswith((".csv", ".csv.gz")):
        raise InputError(f"cannot write {path}: a step log is a .csv or .csv.gz file")
    require_writable(path)


def pack_log(log: StepLog) -> bytes:
    """The log as compressed CSV."""
    packed = io.BytesIO()
    with gzip.open(packed, "wt", _QUICKEST_COMPRESSION, encoding="utf-8", newline="") as file:
        _write(log, file)
    return packed.getvalue()


def unpack_log(data: bytes) -> StepLog:
    """The inverse of `pack_log`."""
    log = StepLog.empty()
    readers: dict[str | None, Any] = {"q": int, "d": lambda text: float(text or math.nan)}
    readers |= dict.fromkeys(("new_best", "accepted"), _TRUTH.__getitem__)
    readers |= dict.fromkeys(("before", "after"), _cost)
    with gzip.open(io.BytesIO(data), "rt", encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        columns = [
            (log[name].append, readers.get(name) or readers.get(_COLUMNS[name], str))
            for name in next(rows)
        ]
        for row in rows:
            for (append, read), cell in zip(columns, row, strict=True):
                append(read(cell))
    return log


def _cost(text: str) -> float:
    return int(text) if text.lstrip("-").isdecimal() else float(text or math.nan)


def _write(log: StepLog, file: IO[str]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(log)
    without_nan = ((cell if cell == cell else None for cell in column) for column in log.values())
    writer.writerows(zip(*without_nan, strict=True))
