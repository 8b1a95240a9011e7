"""What tuning found, judged on the test instances alone."""

from __future__ import annotations

import json
import math
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import asdict, frozen

from hyflex_py.core.data.result import plain_number
from hyflex_py.experiments.storage.records import Record
from hyflex_py.experiments.tuning.space import written
from hyflex_py.text import counted

if TYPE_CHECKING:
    from hyflex_py.experiments.report.analysis.comparison import InstanceResults

DEFAULT, TUNED = "default", "tuned"


@frozen(kw_only=True)
class Tuning:
    """The tuned setting, and how it did beside the default on instances that tuning never saw.

    Attributes:
        strategy: Its "loop", "selector" and "acceptor", as `hyflex_py.run` takes them.
        tuned: The value of each parameter that was varied.
        default: Their values before.
        better_in_training: Whether it beat the default on the training instances, with new seeds.
        instances: For each test instance: "instance", "maximise", and the median costs "default"
            and "tuned". A median is None if most runs gave no solution.
        seeds: Runs behind each median.
        wins: The pairs in which it is better. They are instances, or seeds if there is only one.
        p: Of Wilcoxon's two-sided signed-rank test on those pairs.
        better: Whether that test's ranks favour it.
        failed: Test runs that failed or found no feasible solution. They count as the worst.
        flags: Those that make `hyflex run` search as the tuned runs did.
        new_runs: Runs that were not yet in the store.
    """

    strategy: dict[str, str]
    tuned: dict[str, Any]
    default: dict[str, Any]
    better_in_training: bool
    instances: list[dict[str, Any]]
    seeds: int
    wins: int
    ties: int
    losses: int
    p: float
    better: bool
    failed: int
    flags: str
    store: Path
    new_runs: int

    @property
    def gained(self) -> bool:
        """Whether it won the test significantly, or else both the test and the training."""
        from hyflex_py.experiments.report.analysis.significance import ALPHA

        ahead = self.better_in_training and self.wins > self.losses
        return self.better and (ahead or self.p < ALPHA)

    def json(self) -> str:
        """The attributes and `gained` as JSON."""
        facts = asdict(self) | {"store": str(self.store), "gained": self.gained}
        return json.dumps(facts, indent=1) + "\n"

    def terminal(self) -> str:
        """What `hyflex tune` prints."""
        from hyflex_py.experiments.report.tables.summaries import Table
        from hyflex_py.rendering.terminal import as_terminal

        values = [(it, written(self.default[it]), written(self.tuned[it])) for it in self.tuned]
        medians = [
            (
                row["instance"] + " (maximised)" * row["maximise"],
                *("-" if row[it] is None else f"{row[it]:,.10g}" for it in (DEFAULT, TUNED)),
            )
            for row in self.instances
        ]
        title = f"On the test instances: medians of {counted(self.seeds, 'run')}"
        tables = [
            Table("Parameters", "", ("parameter", DEFAULT, TUNED), values, 1),
            Table(title, "", ("instance", DEFAULT, TUNED), medians, 1),
        ]
        advice = "Keep the default, as the tuned setting showed no gain."
        if self.gained:
            advice = f"Use it with: {self.flags}"
        report = f"hyflex report {shlex.quote(str(self.store))} --study test"
        return f"{as_terminal(self._notes(), tables, True)}\n{advice}\nMore: {report}\n"

    def _notes(self) -> list[str]:
        from hyflex_py.experiments.report.analysis.significance import ALPHA

        pairs = self.wins + self.ties + self.losses
        verdict = "That does not show a difference"
        if self.p < ALPHA:
            verdict = "It is better" if self.better else "It is worse"
        elif 2 ** (1 - pairs) >= ALPHA:
            verdict += ", and fewer than six pairs never can"
        notes = [
            f"Of {counted(pairs, 'instance' if len(self.instances) > 1 else 'seed')}, the tuned "
            f"setting wins {self.wins}, ties {self.ties} and loses {self.losses} "
            f"(Wilcoxon's p = {self.p:.2g}). {verdict}."
        ]
        if not self.better_in_training:
            notes.append("With new seeds, it did not beat the default in training either.")
        if self.failed:
            notes.append(f"{counted(self.failed, 'test run')} gave no solution; see the report.")
        return notes


def compare(records: list[Record]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """A row for each instance, and the test that `hyflex report` makes of the same runs."""
    from hyflex_py.experiments.report.analysis.comparison import Analysis

    comparison = Analysis(records).overall
    rows = []
    for contest in comparison.contests:
        medians = (_natural(loss, contest) for loss in contest.medians((DEFAULT, TUNED)))
        row = {"instance": contest.instance, "maximise": contest.maximise}
        rows.append(row | dict(zip((DEFAULT, TUNED), medians, strict=True)))
    test = comparison.test(TUNED, DEFAULT)
    return rows, {
        **{name: getattr(test, name) for name in ("wins", "ties", "losses", "p")},
        "better": test.first_is_better,
        "failed": sum(record["cost"] is None for record in records),
    }


def _natural(loss: float, contest: InstanceResults) -> float | None:
    if not math.isfinite(loss):
        return None
    return plain_number(contest.loss(plain_number(loss) + contest.origin))
