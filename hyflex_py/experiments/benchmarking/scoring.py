"""`bench`: runs a strategy and the reference on the bench's tasks, and scores the strategy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import evolve

from hyflex_py.core.run.job import DEFAULT_SEED
from hyflex_py.core.run.resolve import require_positive, require_seed, resolve_job
from hyflex_py.experiments.benchmarking import strategies
from hyflex_py.experiments.benchmarking.outcome import BenchResult
from hyflex_py.experiments.benchmarking.runs import NO_SOLUTION, Runner, Runs, reference_store
from hyflex_py.experiments.benchmarking.speedup import FACTORS, Failure, Rival, Scores
from hyflex_py.experiments.benchmarking.tasks import (
    DEFAULT_INSTANCES,
    POLLUTED,
    SHORT,
    STANDARD,
    TRAINING,
    Suite,
    TaskGroup,
    find_domains,
    task_groups,
)
from hyflex_py.experiments.benchmarking.usage import usage_of
from hyflex_py.experiments.execution.fork_server import shared_fork_server
from hyflex_py.experiments.provenance.file_tracker import tracked_registry
from hyflex_py.files import require_writable

if TYPE_CHECKING:
    from hyflex_py.experiments.benchmarking.estimation import Resampled

DEFAULT_STORE = "bench.sqlite"
STALL_SECONDS = 10.0


def bench(
    selector: Any = None,
    *,
    acceptor: Any = None,
    loop: Any = None,
    against: Any = None,
    domains: Any = (),
    half: str = TRAINING,
    seed: int = DEFAULT_SEED,
    instances: int = DEFAULT_INSTANCES,
    budget: float = 1.0,
    plugins: Iterable[str | Path] = (),
    store: str | Path = DEFAULT_STORE,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    stall_timeout: float = STALL_SECONDS,
    progress: bool = True,
) -> BenchResult:
    """Measure a strategy's speed-up over uniform choice, as `hyflex bench` does.

    The speed-up is the budget that uniform choice needs to do as well, over the budget that the
    strategy had. The first call also does the runs of uniform choice, and caches them. `plugins` is
    as for `hyflex_py.run`, and `jobs`, `scheduler` and `retry_failed` are as for `run_study`.

    Args:
        selector: A name with parameters, a class or an object.
        acceptor: An acceptor, given in the same ways. Without a loop, it is "thermostat" by default
            and the selector is "random", as in the reference.
        loop: A loop, which brings its own default selector and acceptor. By default it is "select",
            or "auto" if nothing at all is named.
        against: Another strategy, for a paired comparison. A selector or an acceptor takes the
            place of the one that was named. Join several names by "+", as in "auto+ucb".
        domains: Names, classes or objects of domains, among which "all" stands for the compiled
            ones. By default they are those, and any that `plugins` define.
        half: Which tasks to use: "training" while developing, and "test" for the final score.
        seed: Determines the seeds of the strategy's runs. The tasks do not depend on it.
        instances: The number of instances of each domain. Four times as many halve the interval.
        budget: A factor on the budget of every task.
        store: The file that keeps the strategy's runs, so that the same call resumes.
        stall_timeout: A run counts as hung if no evaluation ends for this many seconds.
        progress: Whether to show progress on standard error.

    Raises:
        InputError: An argument is wrong. Nothing has run.
    """
    registry = tracked_registry([plugins] if isinstance(plugins, str | Path) else list(plugins))
    roles = {"loop": loop, "selector": selector, "acceptor": acceptor}
    named = {role: spec for role, spec in roles.items() if spec is not None}
    entrants = [strategies.complete(named, registry)]
    if against is not None:
        rival_roles = strategies.rival_roles(against, named, registry)
        entrants.append(strategies.complete(rival_roles, registry))
    seed = require_seed(seed)
    runner = Runner(
        groups=task_groups(find_domains(domains, registry), half, instances, budget),
        registry=registry,
        jobs=jobs,
        scheduler=scheduler,
        stall_timeout=require_positive("--stall-timeout", stall_timeout, float),
        progress=progress,
    )
    for entrant in entrants:  # This raises if a loop does not take the other roles.
        arguments = evolve(entrant, pool=runner.groups[0].pool).job_arguments(registry)
        resolve_job(runner.groups[0].instances[0], registry, **arguments)
    require_writable(cache := reference_store())
    with shared_fork_server():
        runs = [
            runner.run_strategy(entrant, seed, Path(store), retry_failed) for entrant in entrants
        ]
        reference = runner.run_reference(runs, cache)
    own, rival = _resampled(runs[0], reference), None
    if against is not None:
        other = _resampled(runs[1], reference)
        ratios = {key: own[key].over(other[key]) for key in own}
        rival = Rival(entrants[1].name, _scores(other), _scores(ratios))
    failures = chain.from_iterable(map(_failures, (entrant.name for entrant in entrants), runs))
    # Uniform choice may well find no solution in a small budget, but a crash flatters the strategy.
    crashes = (
        failure
        for column in reference
        for failure in _failures("uniform choice", column)
        if failure.reason != NO_SOLUTION
    )
    return BenchResult(
        strategy=entrants[0].name,
        half=half,
        seed=seed,
        scores=_scores(own),
        against=rival,
        usage=usage_of(runs[0], Path(store)),
        reference_usage=usage_of(reference[FACTORS.index(1.0)], cache),
        runs=sum(len(listed) for listed in runs[0].values()),
        failures=[*failures, *dict.fromkeys(crashes)],
    )


def _failures(strategy: str, runs: Runs) -> Iterator[Failure]:
    for group, listed in runs.items():
        for run in listed:
            if run.failure:
                yield Failure(strategy, group.suite.name, run.instance, run.seed, run.failure)


def _resampled(runs: Runs, reference: list[Runs]) -> dict[Suite | str, Resampled]:
    """Return the speed-up in each suite, and by its name in each domain's standard tasks."""
    from hyflex_py.experiments.benchmarking.estimation import resample  # SciPy loads slowly.

    def rows(group: TaskGroup) -> list[list[float]]:
        by_task = zip(*(column[group] for column in (runs, *reference)), strict=True)
        return [[run.cost for run in row] for row in by_task]

    def over(groups: list[TaskGroup]) -> Resampled:
        return resample(map(rows, groups))

    groups = list(reference[0])
    found: dict[Suite | str, Resampled] = {
        suite: over([group for group in groups if group.suite is suite])
        for suite in (STANDARD, POLLUTED, SHORT)
    }
    standard = (group for group in groups if group.suite is STANDARD)
    return found | {group.name: over([group]) for group in standard}


def _scores(resampled: dict[Suite | str, Resampled]) -> Scores:
    return Scores(
        overall=resampled[STANDARD].summary(),
        domains={key: found.summary() for key, found in resampled.items() if isinstance(key, str)},
        polluted=resampled[POLLUTED].summary(),
        short=resampled[SHORT].summary(),
    )
