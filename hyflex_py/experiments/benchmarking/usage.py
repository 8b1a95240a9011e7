"""Which heuristics a strategy chose on the bench, and how long its selector took."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from attrs import frozen

from hyflex_py.core.data.result import Result
from hyflex_py.experiments.benchmarking.runs import BAD_HEURISTICS, Runs, results_of
from hyflex_py.experiments.benchmarking.tasks import POLLUTED, STANDARD
from hyflex_py.experiments.execution.timed_selector import SELECTOR_TIME


@frozen
class Share:
    """One heuristic's shares of a strategy's totals in a domain, each from 0 to 1.

    Under a loop that offers no options, such as `flat`, they cover all calls of the heuristic.

    Attributes:
        heuristic: The heuristic's name.
        choices: Its share of the selector's choices.
        effort: Its share of the effort, including that of the descents that followed it.
        new_bests: Its share of the new best solutions.
        intensity: The mean intensity at which it was chosen, or None without options.
        descents: The share of its choices that asked for a descent, or None without options.
    """

    heuristic: str
    choices: float
    effort: float
    new_bests: float
    intensity: float | None
    descents: float | None


@frozen
class Usage:
    """How a strategy spent its budgets.

    Attributes:
        heuristics: For each domain, the shares on its standard tasks, the most chosen first.
        wasted_effort: On the polluted tasks, the share of the effort in calls of bad heuristics.
        seconds_per_choice: The selector's mean time in `select` and `update`, if there is one.
    """

    heuristics: dict[str, list[Share]]
    wasted_effort: float | None
    seconds_per_choice: float | None


def usage_of(runs: Runs, store: Path) -> Usage:
    """Summarise the runs that have a result."""
    heuristics, bad_names = {}, {llh.name for llh in BAD_HEURISTICS}
    wasted = effort = choices = seconds = 0.0
    for group, listed in runs.items():
        if group.suite is POLLUTED:
            for use in (use for result in results_of(listed, store) for use in result.heuristics):
                effort += use.effort
                wasted += use.effort * (use.name in bad_names)
        elif group.suite is STANDARD:
            results = list(results_of(listed, store))
            heuristics[group.name] = _shares(results)
            for time in filter(None, (result.extra.get(SELECTOR_TIME) for result in results)):
                choices, seconds = choices + time["choices"], seconds + time["seconds"]
    return Usage(
        heuristics, wasted / effort if effort else None, seconds / choices if choices else None
    )


def _shares(results: Iterable[Result]) -> list[Share]:
    calls, effort, new_bests, descents = (Counter[str]() for _ in range(4))
    intensities: dict[str, float] = defaultdict(float)
    for result in results:
        for use in result.heuristics:
            counts = not result.option_uses  # Otherwise the heuristic is only listed.
            calls[use.name] += counts * use.calls
            effort[use.name] += counts * use.effort
            new_bests[use.name] += counts * use.new_bests
        for option in result.option_uses:
            calls[name := option.heuristic] += option.calls
            effort[name] += sum(option.effort_over_time)
            new_bests[name] += option.new_bests
            intensities[name] += option.calls * option.intensity
            descents[name] += option.calls * option.descends
    return [
        Share(
            name,
            choices=count / (calls.total() or 1),
            effort=effort[name] / (effort.total() or 1),
            new_bests=new_bests[name] / (new_bests.total() or 1),
            intensity=intensities[name] / count if name in intensities else None,
            descents=descents[name] / count if name in intensities else None,
        )
        for name, count in calls.most_common()
    ]
