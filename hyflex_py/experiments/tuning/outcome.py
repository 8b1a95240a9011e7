"""What tuning found, judged on the test instances alone."""

from __future__ import annotations

import json
import math
import shlex
from pathlib import Path
from typing import Any

from attrs import asdict, frozen

from hyflex_py.core.contracts.conversion import as_text
from hyflex_py.core.data.result import plain_number
from hyflex_py.experiments.report.analysis import ALPHA
from hyflex_py.experiments.storage.records import Record
from hyflex_py.rendering.table import MISSING, Table
from hyflex_py.text import counted

DEFAULT, TUNED = "default", "tuned"
TEST_STUDY = "test"


@frozen(kw_only=True)
class Tuning:
    """The tuned setting, and how it compares with the default on instances it was not tuned on.

    Attributes:
        strategy: The tuned "loop", "selector" and "acceptor", as `hyflex_py.run` takes them.
        tuned: The tuned value of each parameter that was varied, by "role.name".
        default: The values of the same parameters before tuning.
        better_in_training: Whether it beat the default on the training instances, with new seeds.
        instances: A dictionary for each test instance, with "instance", "maximise", and the median
            costs "default" and "tuned". A median is None if most of its runs found no solution.
        seeds: The number of runs behind each median.
        wins: The number of test instances, or of seeds if there is only one, on which it is better.
        ties: The number on which the two settings are equal.
        losses: The number on which it is worse.
        p: The p-value of Wilcoxon's two-sided signed-rank test on those pairs.
        better: Whether the ranks of that test favour the tuned setting.
        failed: The number of test runs without a feasible solution. They count as the worst.
        flags: The flags with which `hyflex run` searches as the tuned runs did.
        store: The file that holds all the runs.
        new_runs: The number of runs that were not yet in the store.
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
        """Whether the tuned setting won the test significantly, or won both test and training."""
        won_both = self.better_in_training and self.wins > self.losses
        return self.better and (won_both or self.p < ALPHA)

    def json(self) -> str:
        """Return the attributes and `gained` as JSON."""
        attributes = asdict(self) | {"store": str(self.store), "gained": self.gained}
        return json.dumps(attributes, indent=1) + "\n"

    def terminal(self) -> str:
        """Return the tables and the advice that `hyflex tune` prints."""
        from hyflex_py.rendering.terminal import render_text

        values = [(key, as_text(self.default[key]), as_text(self.tuned[key])) for key in self.tuned]
        medians = [
            (
                row["instance"] + " (maximised)" * row["maximise"],
                *(MISSING if row[key] is None else f"{row[key]:,.10g}" for key in (DEFAULT, TUNED)),
            )
            for row in self.instances
        ]
        title = f"On the test instances: medians of {counted(self.seeds, 'run')}"
        tables = [
            Table("Parameters", ("parameter", DEFAULT, TUNED), values),
            Table(title, ("instance", DEFAULT, TUNED), medians),
        ]
        advice = "Keep the default, as the tuned setting showed no gain."
        if self.gained:
            advice = f"Use it with: {self.flags}"
        report = f"hyflex report {shlex.quote(str(self.store))} --study {TEST_STUDY}"
        return f"{render_text(self._notes(), tables)}\n{advice}\nMore: {report}\n"

    def _notes(self) -> list[str]:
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


def compare_on_test_set(records: list[Record]) -> dict[str, Any]:
    """Return the attributes of a `Tuning` that follow from its test runs, as a report has them."""
    from hyflex_py.experiments.report.analysis.comparison import Analysis  # SciPy loads slowly.

    comparison, rows = Analysis(records).overall, []
    for instance in comparison.instances:
        row: dict[str, Any] = {"instance": instance.name, "maximise": instance.maximise}
        for name, loss in zip((DEFAULT, TUNED), instance.medians((DEFAULT, TUNED)), strict=True):
            cost = instance.loss(plain_number(loss) + instance.offset)  # It also undoes the sign.
            row[name] = plain_number(cost) if math.isfinite(loss) else None
        rows.append(row)
    test = comparison.test(TUNED, DEFAULT)
    return {
        **{name: getattr(test, name) for name in ("wins", "ties", "losses", "p")},
        "instances": rows,
        "better": test.first_is_better,
        "failed": sum(record["cost"] is None for record in records),
    }
