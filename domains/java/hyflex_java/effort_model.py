"""A repeatable effort for Java's heuristics, which count none: the time that a call should take.

`benchmarks/java_tariff.py` fits `effort_model.csv` to measured times. Changing it changes the result of
every run under a counted budget.
"""

from __future__ import annotations

import csv
import functools
import math
from importlib.resources import files

from attrs import frozen

from hyflex_java import jars
from hyflex_java.catalogue import Instance

# About the rate at which the compiled domains count, so that one budget of effort suits all.
EFFORT_PER_SECOND = 1e8
# What the bridge takes for a call, beside the time in Java.
CALL_OVERHEAD = 500
# Added to a setting, and to the relative change in cost, so that neither is ever 0.
SETTING_OFFSET, LEAST_CHANGE = 0.05, 1e-4


@frozen
class EffortModel:
    """A call's effort is `scale` times a power of each of the other three."""

    scale: float
    intensity: float
    depth: float
    change: float

    def effort(self, intensity: float, depth: float, before: float, after: float) -> int:
        return int(
            self.scale
            * (SETTING_OFFSET + intensity) ** self.intensity
            * (SETTING_OFFSET + depth) ** self.depth
            * relative_change(before, after) ** self.change
        )


def relative_change(before: float, after: float) -> float:
    """A local search that gains much has usually run long."""
    return LEAST_CHANGE + abs(after - before) / (abs(before) + abs(after) or 1.0)


@functools.cache
def size_of(instance: Instance) -> int:
    """The words in its file."""
    return len(jars.text_of(instance).split())


def effort_models(instance: Instance) -> dict[str, EffortModel]:
    """By the heuristic's name, with one more for "construct"."""
    text = files("hyflex_java").joinpath("effort_model.csv").read_text(encoding="utf-8")
    return {
        row["heuristic"]: EffortModel(
            math.exp(float(row["constant"])) * size_of(instance) ** float(row["size"]),
            *(float(row[factor]) for factor in ("intensity", "depth", "change")),
        )
        for row in csv.DictReader(text.splitlines())
        if row["subdomain"] == instance.subdomain
    }
