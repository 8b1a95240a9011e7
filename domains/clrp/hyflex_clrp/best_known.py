"""The best published values of benchmark instances, found by content."""

from __future__ import annotations

import csv
import functools
from importlib.resources import files

from hyflex_clrp.identity import problem_hash
from hyflex_clrp.model import Instance

KEY_LENGTH = 24


@functools.cache
def _values() -> dict[str, float]:
    text = files("hyflex_clrp").joinpath("best_known.csv").read_text(encoding="utf-8")
    return {row["key"]: float(row["value"]) for row in csv.DictReader(text.splitlines())}


def best_known(instance: Instance) -> float | None:
    """The value for exactly this problem, whatever its name; None if an option has changed it."""
    problem = problem_hash(instance)
    keys = [f"problem:{problem[:KEY_LENGTH]}"]
    if instance.provenance is not None and instance.provenance[1] == problem:
        keys.append(f"file:{instance.provenance[0][:KEY_LENGTH]}")
    return next((_values()[key] for key in keys if key in _values()), None)
