"""Puts the bench's result into sentences and tables."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from hyflex_py.experiments.benchmarking.speedup import Failure, Rival, Scores, Speedup
from hyflex_py.experiments.benchmarking.usage import Share, Usage
from hyflex_py.rendering.table import MISSING, Table, format_fixed
from hyflex_py.text import brief, counted, listed

# So many heuristics are named, among those whose share of the choices rose by at least this.
FAVOURITES, MIN_RISE = 2, 0.02
MAX_REASONS = 5


def verdict(name: str, other: str, speedup: Speedup) -> str:
    if speedup.bound == "unknown":
        return (
            f"These runs cannot measure {name} against {other}: more budget changes too little, "
            "or both are beyond the reference's budgets."
        )
    finding = f"{name} cannot be told from {other}"
    if speedup.low > 1 or speedup.high < 1:
        finding = f"{name} is {'better' if speedup.low > 1 else 'worse'} than {other}"
    interval = "" if speedup.bound else f" (95% interval {_interval(speedup)})"
    return f"{finding}: its speed-up is {_value(speedup)}{interval}."


def _value(speedup: Speedup) -> str:
    if speedup.bound == "unknown":
        return "unknown"
    prefix = {None: "", "lower": "at least ", "upper": "at most "}[speedup.bound]
    return f"{prefix}{speedup.value:.2f}"


def _interval(speedup: Speedup) -> str:
    if math.isinf(speedup.high):
        return f"{speedup.low:.2f} or more" if speedup.low else "any value"
    return (
        f"{speedup.low:.2f} to {speedup.high:.2f}" if speedup.low else f"up to {speedup.high:.2f}"
    )


def speedups(own: Scores, rival: Rival | None, half: str) -> Table:
    def column(scores: Scores) -> list[Speedup]:
        return [*scores.domains.values(), scores.overall, scores.polluted, scores.short]

    names = [*own.domains, "all domains", "polluted pools", "short budgets"]
    columns = ["tasks", "speed-up", "95% interval"]
    rows = [
        [name, _value(speedup), _interval(speedup)]
        for name, speedup in zip(names, column(own), strict=True)
    ]
    if rival:
        columns += [f"of {rival.name}", "ratio", "95% interval"]
        for row, other, ratio in zip(rows, column(rival.scores), column(rival.ratios), strict=True):
            row += [_value(other), _value(ratio), _interval(ratio)]
    title = f"Speed-up over uniform choice, on the {half} half"
    note = (
        "A speed-up is the budget that uniform choice needs to do as well, over the budget that "
        "the strategy had. The last two rows are other tasks, which the overall figure leaves out."
    )
    return Table(title, columns, rows, note)


def favourites(usage: Usage, reference: Usage) -> Iterator[Table]:
    rows = []
    for domain, shares in usage.heuristics.items():
        uniform = _choices(reference, domain)
        raised = (share for share in shares if share.choices >= uniform[share.heuristic] + MIN_RISE)
        texts = (
            f"{share.heuristic} {share.choices:.0%} ({uniform[share.heuristic]:.0%})"
            for share in sorted(raised, key=lambda share: uniform[share.heuristic] - share.choices)
        )
        rows.append((domain, ", ".join(islice(texts, FAVOURITES)) or "none"))
    note = (
        "It raised the shares of these heuristics most. The share under uniform choice is in "
        "brackets. --full shows every heuristic, with its intensity and descents."
    )
    yield Table("What it favoured", ("domain", "share of its choices"), rows, note)


def all_shares(usage: Usage, reference: Usage) -> Iterator[Table]:
    columns = ("heuristic", "choices", "uniform", "effort", "new bests", "intensity", "descents")
    for domain, shares in usage.heuristics.items():
        uniform = _choices(reference, domain)
        rows = [_row(share, uniform[share.heuristic]) for share in shares]
        yield Table(f"What it chose in {domain}", columns, rows)


def _row(share: Share, uniform: float) -> list[str]:
    shares = (share.choices, uniform, share.effort, share.new_bests)
    descents = MISSING if share.descents is None else f"{share.descents:.0%}"
    percents = (f"{value:.0%}" for value in shares)
    return [share.heuristic, *percents, format_fixed(share.intensity, 2), descents]


def _choices(usage: Usage, domain: str) -> dict[str, float]:
    shares = usage.heuristics[domain]
    return defaultdict(float, {share.heuristic: share.choices for share in shares})


def usage_notes(usage: Usage, uniform: Usage) -> Iterator[str]:
    if usage.wasted_effort is not None and uniform.wasted_effort is not None:
        yield (
            f"In polluted pools, {usage.wasted_effort:.0%} of its effort went to bad heuristics, "
            f"against {uniform.wasted_effort:.0%} for uniform choice."
        )
    if usage.seconds_per_choice is not None:
        yield (
            f"The selector took {1e6 * usage.seconds_per_choice:,.1f} µs for a choice and its "
            "update. The speed-up does not count that time."
        )


def failure_notes(failures: Sequence[Failure]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for failure in failures:
        name = f"{failure.instance} ({failure.suite}, seed {failure.seed})"
        by_reason[failure.strategy, brief(failure.reason)].append(name)
    for (strategy, reason), names in list(by_reason.items())[:MAX_REASONS]:
        runs = f"{counted(len(names), 'run')}: {listed(names, 3)}"
        yield f"{strategy} got the worst score in {runs}. The reason: {reason}."
    if len(by_reason) > MAX_REASONS:
        yield f"In all, {counted(len(failures), 'run')} failed. --json names each one."
