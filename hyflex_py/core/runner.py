"""The kernel's entry points: `run` searches an instance, and `check` verifies a result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from hyflex_py.core.contracts.domain import FULL_POOL, LLH, ProblemDomain, Verdict
from hyflex_py.core.contracts.strategy import Acceptor, Observer, Selector
from hyflex_py.core.data.result import Result
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import DEFAULT_SEED, PARTS, Job
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.prepare import prepare
from hyflex_py.core.run.resolve import resolve_job
from hyflex_py.core.run.saved_results import check_result
from hyflex_py.core.run.saved_results import load_saved_result as load_saved_result
from hyflex_py.core.search.limits import INTERRUPTED
from hyflex_py.core.search.loop import Loop
from hyflex_py.core.system.signals import protect_result

R = TypeVar("R", bound=Result)


def run(
    instance: Any = None,
    *,
    domain: str | ProblemDomain[Any] | type[ProblemDomain[Any]] | None = None,
    selector: str | Selector | type[Selector] | None = None,
    acceptor: str | Acceptor | type[Acceptor] | None = None,
    loop: str | Loop | type[Loop] | None = None,
    pool: str = FULL_POOL,
    seed: int = DEFAULT_SEED,
    time_limit: float | None = None,
    max_evals: int | str | None = None,
    max_effort: int | None = None,
    target_cost: float | None = None,
    stall_evals: int | None = None,
    stall_seconds: float | None = None,
    step_log: bool | None = None,
    initial: str | Path | Result | Mapping[str, Any] | None = None,
    jobs: int = 1,
    cooperation: str | None = None,
    plugins: Iterable[str | Path] = (),
    heuristics: Iterable[LLH[Any]] = (),
    without: Iterable[str] = (),
    observers: Iterable[Observer] = (),
    **options: Any,
) -> Result:
    """Search one instance, and return the best solution found, verified by the domain's checker.

    Args:
        instance: A path, a benchmark's name, an instance object, or None for the built-in example.
        domain: A domain's name, class or object. By default it is recognised from the instance.
        selector: A name with parameters, such as "frr-mab:window=100", a class or an object.
        acceptor: An acceptor, given in the same ways as a selector.
        loop: A loop, given in the same ways. If only a selector or an acceptor is given, the
            domain's `default_loop` runs. If none of the three is, its `default_strategy` runs.
        pool: Which of the domain's sets of heuristics to use.
        seed: The random seed. It determines the result under `max_evals` or `max_effort`, if no
            time limit is set.
        time_limit: The seconds of search. It is 10 if no budget is given at all.
        max_evals: A budget of evaluations, or "paper" for the domain's published budget.
        max_effort: A budget of effort, which charges each heuristic for the work that it counts.
        target_cost: Stop on reaching this cost, which is given in the domain's natural sign.
        stall_evals: Stop after this many evaluations without a new best solution.
        stall_seconds: Stop after this many seconds without a new best solution.
        step_log: Whether to log every step in the result's `steps`.
        initial: A result, a solution, or a file of either, to start from. The result of the run
            is never worse than it.
        jobs: The number of cores, each of which gets the whole budget.
        cooperation: How the cores work together: "parts" divides one search among them, "islands"
            runs searches that exchange solutions, and "none" runs independent searches. The
            default is the best way that the loop and the instance allow.
        plugins: Python files to load, so that their plugins can be named.
        heuristics: Heuristics to add to the pool.
        without: The names of heuristics to leave out of the pool.
        observers: Observers that receive callbacks during the run.
        **options: The domain's options.

    Raises:
        InputError: A file, name or option is wrong.
        PluginError: A plugin failed. The error's `result` holds the best solution until then.
        KeyboardInterrupt: The user pressed Ctrl-C. If the search had begun, this exception has
            a `result` too.
    """
    settings = dict(locals())  # Every argument by name. Most of them go on to `resolve_job`.
    del settings["instance"], settings["domain"], settings["options"], settings["plugins"]
    registry = registry_for([plugins] if isinstance(plugins, str | Path) else plugins)
    loaded = resolve_instance(instance, domain, options, registry, settings)
    job = resolve_job(loaded, registry, **settings)
    with protect_result():
        result = execute(job)
    return raise_if_interrupted(result)


def raise_if_interrupted(result: R) -> R:
    """Re-raise Ctrl-C, so that a caller's loop over runs ends and does not count a short run."""
    if result.stopped != INTERRUPTED:
        return result
    interrupt = KeyboardInterrupt("the best solution until now is in this exception's `result`")
    interrupt.result = result  # type: ignore[attr-defined]
    raise interrupt


def execute(job: Job) -> Result:
    """Carry out a job, on as many cores as it asks for."""
    if job.jobs == 1 or job.cooperation == PARTS:
        return prepare(job).complete()
    from hyflex_py.core.parallel.coordinator import run_in_parallel

    return run_in_parallel(job)


def check(
    instance: Any,
    result: str | Path | Result,
    *,
    plugins: Iterable[str | Path] = (),
    domain: str | None = None,
    **options: Any,
) -> Verdict:
    """Verify a result's solution and its stated cost with the domain's checker.

    Args:
        instance: The instance, given as for `run`.
        result: A result, its file, or a solution file in the domain's own format.
        plugins: Python files to load, such as the one that defines the domain.
        domain: The domain's name. Only a solution file may need it, since a result records it.
        **options: Options of the domain, which replace those that the result records.
    """
    return check_result(*load_saved_result(instance, result, plugins, domain, options))
