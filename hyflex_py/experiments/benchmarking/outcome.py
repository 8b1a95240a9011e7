"""What the bench found, as Python objects and as JSON."""

from __future__ import annotations

import json
import math
from typing import Any

from attrs import asdict, frozen

from hyflex_py.experiments.benchmarking import report
from hyflex_py.experiments.benchmarking.speedup import FACTORS, Failure, Rival, Scores, Speedup
from hyflex_py.experiments.benchmarking.usage import Usage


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
        failures: The runs that failed, including those of the other strategy and the reference.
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
        from hyflex_py.rendering.terminal import render_text

        verdicts = [report.verdict(self.strategy, "uniform choice", self.scores.overall)]
        if rival := self.against:
            verdicts.append(report.verdict(self.strategy, rival.name, rival.ratios.overall))
        choices = report.all_shares if full else report.favourites
        tables = [
            report.speedups(self.scores, rival, self.half),
            *choices(self.usage, self.reference_usage),
        ]
        notes = [
            *report.usage_notes(self.usage, self.reference_usage),
            *report.failure_notes(self.failures),
        ]
        return f"{render_text(verdicts, [])}\n{render_text(notes, tables)}"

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
