"""The two things that users do from Python: run and check."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from attrs import evolve

from hyflex_py.core.contracts.domain import FULL_POOL, LLH, ProblemDomain, Verdict
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.contracts.strategy import Acceptor, Observer, Selector
from hyflex_py.core.data.result import Result, is_result_file, plain_number
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import DEFAULT_SEED, PARTS, Job, LoadedInstance
from hyflex_py.core.run.rereading import subject_of
from hyflex_py.core.run.stages.check import check_result
from hyflex_py.core.run.stages.complete import complete
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.prepare import prepare
from hyflex_py.core.run.stages.report import merge
from hyflex_py.core.run.stages.resolve import choose_cooperation, require_positive, resolve_job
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
    """Search one instance, and return the best solution found, checked.

    Args:
        instance: A path, a benchmark's name, a domain's own object, or None for the example.
        domain: By default, the domain that recognises the instance.
        selector: A name such as "frr-mab:window=100", a class or an object.
        acceptor: Likewise.
        loop: Likewise. With none of the three the domain's default runs, or "auto" if it has
            none. With only a selector or an acceptor it is the domain's `default_loop`.
        pool: Which of the domain's pools of heuristics to use.
        seed: With `max_evals` or `max_effort`, and no time limit, it determines the result.
        time_limit: Seconds of search. 10 if there is no budget at all.
        max_evals: Evaluations, or "paper" for the domain's published budget.
        max_effort: Effort: a counted budget that charges each heuristic for its work.
        target_cost: End on reaching this cost, given in the domain's natural sign.
        stall_evals: End after so many evaluations without a new best.
        stall_seconds: End after so many seconds without a new best.
        step_log: Whether to log every step, in the result's `steps`.
        initial: A result, a solution, or a file of either, to start from. The run never ends worse.
        jobs: Cores, each of which has the whole budget.
        cooperation: How they work together: "parts", "islands" or "none". By default, the best
            way that the loop and the instance allow.
        plugins: Python files whose plugins can then be named.
        heuristics: Heuristics to add to the pool.
        without: Names of heuristics to leave out.
        observers: Observers of this run.
        **options: The domain's options.

    Raises:
        InputError: A file, name or option is wrong.
        PluginError: A plugin failed. The error's `result` holds the best solution until then.
        KeyboardInterrupt: Ctrl-C. Once the search has begun, it has such a `result` too.
    """
    registry = registry_for([plugins] if isinstance(plugins, str | Path) else plugins)
    request: dict[str, Any] = {
        "max_effort": max_effort,
        "target_cost": target_cost,
        "stall_evals": stall_evals,
        "stall_seconds": stall_seconds,
        "step_log": step_log,
        "cooperation": cooperation,
    }
    subject = resolve_instance(instance, domain, options, registry, request)
    cooperation = request.pop("cooperation", None)
    job = resolve_job(
        subject,
        registry,
        selector=selector,
        acceptor=acceptor,
        loop=loop,
        pool=pool,
        heuristics=heuristics,
        without=without,
        observers=observers,
        seed=seed,
        time_limit=time_limit,
        max_evals=max_evals,
        initial=initial,
        **request,
    )
    with protect_result():
        result = execute(job, jobs, cooperation)
    return raise_if_interrupted(result)


def raise_if_interrupted(result: R) -> R:
    """Pass Ctrl-C on, so that the caller's own loop ends and counts no run that was cut short."""
    if result.stopped != "interrupted":
        return result
    interrupt = KeyboardInterrupt("the best solution until now is in this exception's `result`")
    interrupt.result = result  # type: ignore[attr-defined]
    raise interrupt


def execute(job: Job, jobs: int = 1, cooperation: str | None = None) -> Result:
    """Take a resolved job through the other stages, on this many cores."""
    jobs, cooperation = require_positive("--jobs", jobs, int), choose_cooperation(job, cooperation)
    if jobs == 1:
        return complete(prepare(job))
    job = evolve(job, jobs=jobs, cooperation=cooperation)
    if cooperation == PARTS:
        return complete(prepare(job))
    from hyflex_py.core.parallel.coordinator import outcomes_of

    return merge(outcomes_of(job), job)


def check(
    instance: Any,
    result: str | Path | Result,
    *,
    plugins: Iterable[str | Path] = (),
    domain: str | None = None,
    **options: Any,
) -> Verdict:
    """Judge a result against an instance (None for the example), its stated cost included.

    `result` may also be a solution file in the domain's own format. Only such a file needs
    `domain`. A result records its domain's options, and those that are given here replace them.
    """
    return check_result(*load_saved_result(instance, result, plugins, domain, options))


def load_saved_result(
    instance: Any,
    result: Any,
    plugins: Iterable[str | Path],
    domain: str | None,
    options: dict[str, Any],
    recost: bool = False,
) -> tuple[LoadedInstance, Result]:
    """A solution file becomes a result. It keeps the cost that it states, unless `recost`."""
    if isinstance(result, Result) or is_result_file(result):
        loaded = result if isinstance(result, Result) else Result.load(result)
        if domain not in (None, loaded.domain):
            raise InputError(f"the result is for the domain '{loaded.domain}'; leave out --domain")
        file = None if isinstance(result, Result) else Path(result)
        return subject_of(loaded, instance, plugins, file, options), loaded
    if instance is None:
        raise InputError(f"{result} is no result file; give its instance before it")
    subject = resolve_instance(instance, domain, options, registry_for(plugins))
    solution = dict(subject.domain.read_solution(subject.instance, Path(result)))
    cost = solution.pop("stated_cost", None)
    if cost is None or recost:
        cost = subject.domain.check(subject.instance, solution).cost
    cost = plain_number(cost)
    facts: dict[str, Any] = {
        "maximise": subject.domain.maximise,
        "best_known": subject.domain.best_known(subject.instance),
    }
    return subject, Result(
        domain=plugin_name(subject.domain),
        instance=subject.name,
        cost=cost,
        solution=solution,
        **facts,
    )
