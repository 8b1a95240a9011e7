"""A reproducible effort for Java's heuristics, which count none: the predicted time of a call.

`benchmarks/java_tariff.py` fits the coefficients in `effort_model.csv` to measured times. Changing
them changes the result of every run under a counted budget.
"""

import csv
import functools
import math
from importlib.resources import files

from attrs import frozen

from hyflex_java import jars
from hyflex_java.catalogue import Instance

# The compiled domains count effort at about this rate, so one budget of effort suits all domains.
EFFORT_PER_SECOND = 1e8
# The effort of the bridge itself for each call, in addition to the time in Java.
CALL_OVERHEAD = 500
# These are added to an intensity or depth, and to the change in cost, so that none is ever 0.
SETTING_OFFSET, CHANGE_OFFSET = 0.05, 1e-4


@frozen
class EffortModel:
    """A power law for a call's effort: `scale` is its factor, and the rest are exponents."""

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
    """Return the relative change in cost. A local search that gains much has usually run long."""
    return CHANGE_OFFSET + abs(after - before) / (abs(before) + abs(after) or 1.0)


@functools.cache
def size_of(instance: Instance) -> int:
    """Return the number of words in the instance's file."""
    return len(jars.text_of(instance).split())


def effort_models(instance: Instance) -> dict[str, EffortModel]:
    """Return a model for each heuristic by its name, and one more for "construct"."""
    text = files("hyflex_java").joinpath("effort_model.csv").read_text(encoding="utf-8")
    return {
        row["heuristic"]: EffortModel(
            math.exp(float(row["constant"])) * size_of(instance) ** float(row["size"]),
            *(float(row[factor]) for factor in ("intensity", "depth", "change")),
        )
        for row in csv.DictReader(text.splitlines())
        if row["subdomain"] == instance.subdomain
    }
