"""What the bench found, as Python objects and as JSON."""

from __future__ import annotations

import json
import math
from typing import Any, NamedTuple

from attrs import asdict, frozen

from hyflex_py.experiments.benchmarking.speedup import FACTORS, Speedup
from hyflex_py.experiments.benchmarking.usage import Usage


@frozen(kw_only=True)
class Scores:
    """A strategy's speed-ups.

    Attributes:
        overall: The speed-up on the standard tasks of all domains.
        domains: That on each domain's standard tasks.
        polluted: That on the tasks whose pools have useless, slow and ruinous heuristics.
        short: That on the tasks with a tenth of the budget.
    """

    overall: Speedup
    domains: dict[str, Speedup]
    polluted: Speedup
    short: Speedup


class Rival(NamedTuple):
    """The strategy of `against`: its name, its own `scores`, and ours over them as `ratios`."""

    name: str
    scores: Scores
    ratios: Scores


class Failure(NamedTuple):
    """A run that crashed, hung or found no feasible solution, and so counts as the worst."""

    strategy: str
    suite: str
    instance: str
    seed: int
    reason: str


@frozen(kw_only=True, repr=False)
class BenchResult:
    """A strategy's score on the bench. Print it to get the report of `hyflex bench`.

    Attributes:
        strategy: The strategy's name.
        half: Which half of the tasks was used.
        seed: The seed of the bench.
        scores: Its speed-ups over uniform choice.
        against: The paired comparison with another strategy, if one was asked for.
        usage: Which heuristics it chose, and how long its selector took.
        reference_usage: The same for uniform choice.
        runs: The number of its runs.
        failures: The runs that failed, including those of the other strategy.
    """

    strategy: str
    half: str
    seed: int
    scores: Scores
    against: Rival | None
    usage: Usage
    reference_usage: Usage
    runs: int
    failures: list[Failure]

    @property
    def speedup(self) -> float:
        """The overall speed-up. If `scores.overall.bound` is set, this is only a bound."""
        return self.scores.overall.value

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the overall speed-up."""
        return self.scores.overall.low, self.scores.overall.high

    def json(self) -> str:
        """Return what `hyflex bench --json` prints."""
        rival = self.against and {
            "name": self.against.name,
            **_scores_as_json(self.against.scores),
            "ratio": _scores_as_json(self.against.ratios),
        }
        data = {
            **_scores_as_json(self.scores),
            **{key: getattr(self, key) for key in ("strategy", "half", "seed", "runs")},
            "against": rival,
            **asdict(self.usage),
            "reference": asdict(self.reference_usage),
            "failures": [failure._asdict() for failure in self.failures],
        }
        return json.dumps(data, indent=1) + "\n"

    def terminal(self, full: bool = False) -> str:
        """Return what `hyflex bench` prints. With `full`, there is a table for each domain."""
        from hyflex_py.experiments.benchmarking.report import report

        return report(self, full)

    def __repr__(self) -> str:
        return self.terminal()


def _scores_as_json(scores: Scores) -> dict[str, Any]:
    return _as_json(scores.overall) | {
        "domains": {name: _as_json(speedup) for name, speedup in scores.domains.items()},
        "polluted": _as_json(scores.polluted),
        "short": _as_json(scores.short),
    }


def _as_json(speedup: Speedup) -> dict[str, Any]:
    """JSON has no infinity, so an interval without an upper end is cut off, and says so."""
    value = None if math.isnan(speedup.value) else speedup.value
    is_open = math.isinf(speedup.high)
    high = max(*FACTORS, value or 0.0) if is_open else speedup.high
    return {
        "speedup": value,
        "interval": [speedup.low, high],
        "bound": speedup.bound,
        "open_above": is_open,
    }
