"""Runs a short heuristic search and then the exact method, and joins them into one result."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import asdict, evolve, frozen

from hyflex_py import InputError, PluginError, ProblemDomain, Result, TracePoint, run
from hyflex_py.cli import instance_settings, load_instance, raise_if_interrupted

if TYPE_CHECKING:
    from hyflex_clrp.exact.branch_and_cut import Progress
    from hyflex_clrp.instance.model import Instance

DEFAULT_SECONDS = 60.0
MAX_CLIENTS = 150
MAX_PAIRS_TIMES_DEPOTS = 200_000
# The search for a first plan ends at whichever of these comes first.
SEARCH_SHARE, SEARCH_EVALS_PER_CLIENT = 0.2, 100
SECONDS_BETWEEN_LOG_LINES = 2.0
# A cost within this share of the bound is optimal.
OPTIMALITY_TOLERANCE = 1e-7

logger = logging.getLogger("hyflex")


@frozen(kw_only=True)
class ExactResult(Result):
    """A result, with what the exact method proved about it.

    Without a solution, `stopped` is "finished" only if the instance is proved infeasible.

    Attributes:
        bound: A lower bound on the cost, or None if none was found in time or no plan exists.
        optimality_gap: The cost less the bound, in percent of the cost.
        optimal: Whether the solution is proved optimal.
    """

    bound: float | None = None
    optimality_gap: float | None = None
    optimal: bool = False


def solve(
    instance: Any = None,
    *,
    domain: str | None = None,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 1,
    initial: str | Path | Result | Mapping[str, Any] | None = None,
    **options: Any,
) -> ExactResult:
    """Find a small routing instance's optimum or, if time runs out, a plan and a lower bound.

    Args:
        instance: A path, a benchmark's name, an `Instance`, or None for the example.
        domain: The domain's name. By default, it is the domain that recognises the instance.
        time_limit: The seconds that the search and the exact method may take together.
        seed: The seed of the search for a first plan.
        initial: A result, its file or its solution, for that search to start from.
        **options: The domain's options.

    Raises:
        InputError: A file or option is wrong, or the instance is too large.
        PluginError: The solver failed. The error's `result` holds the best plan until then.
        KeyboardInterrupt: Ctrl-C. Once the search has begun, it has such a `result` too.
    """
    loaded = load(instance, domain, options)
    return raise_if_interrupted(solve_loaded(instance, *loaded, time_limit, seed, initial))


def load(
    source: Any, domain: str | None, options: dict[str, Any]
) -> tuple[ProblemDomain[Any], Instance]:
    """Read an instance as `hyflex run` would, and refuse one that the solver cannot take."""
    from hyflex_clrp.instance.model import Instance

    configured, instance = load_instance(source, domain, options)
    if not isinstance(instance, Instance):
        raise InputError(f"the exact solver is for location-routing, not '{configured.name}'")
    if constraints := instance.constraints():
        raise InputError(
            f"the exact solver cannot honour {' or '.join(constraints)}. Use `hyflex run`"
        )
    clients, depots = instance.num_clients, int((~instance.forced_shut).sum())
    if clients > MAX_CLIENTS or math.comb(clients + 1, 2) * depots > MAX_PAIRS_TIMES_DEPOTS:
        raise InputError(
            f"{instance.name or 'the instance'} is too large for the exact solver, with "
            f"{clients:,} clients and {depots:,} depots: it takes up to {MAX_CLIENTS} clients, "
            "fewer if there are many depots. Use `hyflex run`"
        )
    return configured, instance


def solve_loaded(
    source: Any,
    domain: ProblemDomain[Any],
    instance: Instance,
    time_limit: float,
    seed: int,
    initial: Any,
) -> ExactResult:
    """Do the work of `solve`, given the domain and instance that `load` made of the source."""
    from hyflex_clrp.exact.worker import prove_within

    if not (isinstance(time_limit, int | float) and 0 < time_limit < math.inf):
        raise InputError(f"--time-limit must be a finite number above 0, not {time_limit}")
    # A file is not read again. Its instance has the options applied, so the search gets none.
    from_file = isinstance(source, str | Path)
    try:
        first = run(
            instance if from_file else source,
            domain=type(domain) if from_file else domain,
            seed=seed,
            initial=initial,
            time_limit=SEARCH_SHARE * time_limit,
            max_evals=SEARCH_EVALS_PER_CLIENT * instance.num_clients,
        )
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "result"):
            raise
        first = interrupt.result
    search = {key: value for key, value in first.configuration.items() if key != "options"}
    settings = {**instance_settings(source, domain), "time_limit": time_limit, "search": search}
    incumbent = _Incumbent(domain, instance, evolve(first, configuration=settings))
    if first.stopped == "interrupted":
        return incumbent.result("interrupted")
    try:
        done = prove_within(time_limit - first.seconds, instance, first.solution, incumbent.update)
    except KeyboardInterrupt:
        return incumbent.result("interrupted")
    except (RuntimeError, OSError) as cause:
        error = PluginError(f"the exact solver failed: {cause}")
        error.result = incumbent.result("error")
        raise error from cause
    return incumbent.result("finished" if done else "time-limit")


class _Incumbent:
    """The best plan and the highest lower bound so far."""

    def __init__(self, domain: ProblemDomain[Any], instance: Instance, first: Result) -> None:
        self._domain, self._instance = domain, instance
        self._best, self._bound = first, -math.inf
        self._began = time.monotonic() - first.seconds
        self._next_line_at = 0.0

    def update(self, progress: Progress) -> None:
        if progress.solution is not None:
            self._consider(progress.solution)
        self._bound = max(self._bound, progress.bound)
        if self._seconds() >= self._next_line_at and math.isfinite(self._bound):
            self._next_line_at = self._seconds() + SECONDS_BETWEEN_LOG_LINES
            best = "none yet" if self._best.cost is None else f"{self._best.cost:,.2f}"
            logger.info(f"{self._seconds():6.1f} s  best {best}  bound {self._bound:,.2f}")

    def result(self, stopped: str) -> ExactResult:
        from importlib.metadata import version

        best, cost = self._best, self._best.cost
        bound, gap = max(self._bound, 0.0) if math.isfinite(self._bound) else None, None
        if bound is not None and self._instance.round_total_up:
            bound = math.ceil(bound - OPTIMALITY_TOLERANCE * abs(bound))
        if bound is not None and cost is not None:
            if cost - bound <= OPTIMALITY_TOLERANCE * abs(cost):
                bound = cost
            gap = 100 * (cost - bound) / abs(cost) if cost else 0.0
        changes: dict[str, Any] = {
            "seconds": self._seconds(),
            "stopped": stopped,
            "heuristics": [],
            "versions": {**best.versions, "highspy": version("highspy")},
        }
        fields = asdict(best, recurse=False) | changes
        return ExactResult(**fields, bound=bound, optimality_gap=gap, optimal=gap == 0)

    def _seconds(self) -> float:
        return round(time.monotonic() - self._began, 6)

    def _consider(self, solution: dict[str, Any]) -> None:
        best, verdict = self._best, self._domain.check(self._instance, solution)
        better = best.cost is None or verdict.cost < best.cost - 1e-12 * abs(best.cost)
        if verdict.ok and better:
            cost = _int_if_whole(verdict.cost)
            self._best = evolve(
                best,
                cost=cost,
                feasible=True,
                solution=solution,
                cost_parts={name: _int_if_whole(part) for name, part in verdict.parts.items()},
                trace=[*best.trace, TracePoint(best.evaluations, self._seconds(), cost)],
            )


def _int_if_whole(value: float) -> float:
    return int(value) if float(value).is_integer() else float(value)
