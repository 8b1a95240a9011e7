"""Resolves a request's strategy, budget and start into a job."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hyflex_py.core.contracts.conversion import convert
from hyflex_py.core.contracts.domain import FULL_POOL
from hyflex_py.core.contracts.parameters import build, parse_spec
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.contracts.strategy import Observer
from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.data.result import HeuristicUse, Result, is_result_file
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.loading.registry import CONTRACTS, Registry
from hyflex_py.core.run.job import (
    COOPERATIONS,
    DEFAULT_SECONDS,
    DEFAULT_SEED,
    INDEPENDENT,
    ISLANDS,
    PAPER_BUDGET,
    PARTS,
    Job,
    LoadedInstance,
)
from hyflex_py.core.search.limits import Limits
from hyflex_py.core.search.loop import Loop

# The loop where neither the user nor the domain names any strategy.
GENERAL_LOOP = "auto"


def make_plugin(role: str, spec: Any, registry: Registry) -> Any:
    """An object of a contract from "name:key=value", from a class, or as it is."""
    if isinstance(spec, str):
        name, values = parse_spec(spec)
        return build(registry.find(role, name), values, f"{role} '{name}'")
    contract = CONTRACTS[role]
    if inspect.isclass(spec) and issubclass(spec, contract):
        return build(spec, {}, f"{role} '{getattr(spec, 'name', spec.__name__)}'")
    if not isinstance(spec, contract):
        raise InputError(f"{role} must be a name or a {contract.__name__}, not {spec!r}")
    return spec


def resolve_job(
    subject: LoadedInstance,
    registry: Registry,
    *,
    selector: Any = None,
    acceptor: Any = None,
    loop: Any = None,
    pool: str = FULL_POOL,
    heuristics: Iterable[Any] = (),
    without: Iterable[str] = (),
    observers: Iterable[Observer] = (),
    seed: int = DEFAULT_SEED,
    time_limit: float | None = None,
    max_evals: int | str | None = None,
    max_effort: int | None = None,
    target_cost: float | None = None,
    stall_evals: int | None = None,
    stall_seconds: float | None = None,
    initial: Any = None,
    step_log: bool | None = None,
) -> Job:
    """Validate a request and fill in its defaults, without compiling or searching."""
    domain = subject.domain
    if pool not in domain.pools:
        hint = did_you_mean(pool, domain.pools)
        raise InputError(f"domain '{plugin_name(domain)}' has no pool '{pool}'. {hint}")
    domain.sample_for(subject.instance, pool)  # It may refuse the pool.
    if selector is None and acceptor is None and loop is None:
        default = domain.default_strategy(pool) or {"loop": GENERAL_LOOP}
        loop, selector, acceptor = (default.get(role) for role in ("loop", "selector", "acceptor"))
    loop = make_plugin("loop", domain.default_loop(pool) if loop is None else loop, registry)

    if max_evals == PAPER_BUDGET:
        max_evals = domain.paper_budget(subject.instance)
    if time_limit is None and max_evals is None and max_effort is None:
        time_limit = DEFAULT_SECONDS
    seed = convert("--seed", seed, int)
    if seed is None or seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}")

    added = [*(registry.joining(plugin_name(domain)) if pool == FULL_POOL else ()), *heuristics]
    hooked = [entry.value for entry in registry.of("observer")]
    return Job(
        subject=subject,
        loop=loop,
        selector=_strategy("selector", selector, loop.default_selector, loop, registry),
        acceptor=_strategy("acceptor", acceptor, loop.default_acceptor, loop, registry),
        pool=pool,
        added=tuple(make_plugin("heuristic", spec, registry) for spec in added),
        without=tuple(without.split(",") if isinstance(without, str) else without),
        observers=tuple(make_plugin("observer", it, registry) for it in (*hooked, *observers)),
        seed=seed,
        limits=Limits(
            time_limit=require_positive("--time-limit", time_limit, float),
            max_evals=require_positive("--max-evals", max_evals, int),
            max_effort=require_positive("--max-effort", max_effort, int),
            target_cost=_target(target_cost),
            stall_evals=require_positive("--stall-evals", stall_evals, int),
            stall_seconds=require_positive("--stall-seconds", stall_seconds, float),
        ),
        step_log=bool(convert("step_log", step_log, bool)),
        initial=None if initial is None else _initial_solution(initial, subject),
    )


def choose_cooperation(job: Job, asked: str | None) -> str:
    """How several cores are to work together: as asked, or else as the loop prefers."""
    domain, loop = job.subject.domain, job.loop
    obstacles = {}
    if not domain.divides_among_cores(job.subject.instance, job.pool):
        obstacles[PARTS] = (
            f"domain '{plugin_name(domain)}' does not divide this instance among cores"
        )
    if ISLANDS not in loop.cooperates_by:
        obstacles[ISLANDS] = f"loop '{plugin_name(loop)}' trades no solutions"
    if asked is None:
        return next((it for it in loop.cooperates_by if it not in obstacles), INDEPENDENT)
    if asked not in COOPERATIONS:
        raise InputError(f"unknown cooperation '{asked}'. {did_you_mean(str(asked), COOPERATIONS)}")
    if asked in obstacles:
        raise InputError(f"--cooperation {asked} is not possible: {obstacles[asked]}")
    return asked


def selector_scope_note(loop: Loop, uses: Iterable[HeuristicUse]) -> str | None:
    """A sentence, if the pool has heuristics of a kind that the loop never offers its selector."""
    kinds = {use.kind for use in uses}
    offered = [kind.value for kind in loop.selects_among if kind in kinds]
    if len(offered) == len(kinds):
        return None
    among = f"only among the {' and '.join(offered)} heuristics" if offered else "none of them"
    return (
        f"under the loop {plugin_name(loop)} the selector chose {among}; the loop chose the rest."
    )


def require_positive(name: str, value: Any, kind: type) -> Any:
    """A number above 0, or None."""
    value = convert(name, value, kind)
    if value is not None and value <= 0:
        raise InputError(f"{name} must be above 0, not {value}")
    return value


def _target(cost: object) -> Any:
    """A float, unless it is a whole number that a float would round."""
    target = convert("--target-cost", cost, float)
    whole = str(cost).strip().lstrip("+-").isdecimal()
    return int(str(cost)) if whole and abs(target) >= MAX_EXACT_INTEGER else target


def _strategy(role: str, spec: Any, default: str | None, loop: Loop, registry: Registry) -> Any:
    if default is not None:
        return make_plugin(role, default if spec is None else spec, registry)
    if spec is not None:
        raise InputError(f"loop '{plugin_name(loop)}' has its own rule and takes no {role}")
    return None


def _initial_solution(initial: Any, subject: LoadedInstance) -> Mapping[str, Any]:
    title = str(initial) if isinstance(initial, str | Path) else "the initial solution"
    if isinstance(initial, str | Path):
        path = Path(initial)
        initial = (
            Result.load(path)
            if is_result_file(path)
            else subject.domain.read_solution(subject.instance, path)
        )
    solution = initial.solution if isinstance(initial, Result) else initial
    if not isinstance(solution, Mapping):
        raise InputError(f"{title} holds no solution")
    solution = {key: value for key, value in solution.items() if key != "stated_cost"}
    verdict = subject.domain.check(subject.instance, solution)
    if not verdict.ok:
        raise InputError(f"{title} does not fit {subject.name}: {verdict.violations[0]}")
    return solution
