"""Checks of domains and heuristics, by a random walk on which every solution is verified."""

import contextlib
import json
import math
import pickle
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

from attrs import evolve

from hyflex_py.core.contracts.domain import FULL_POOL, LLH, Context, Kind, ProblemDomain
from hyflex_py.core.contracts.plugin_errors import PluginError, plugin_name
from hyflex_py.core.contracts.return_checks import check_return
from hyflex_py.core.costs import costs_agree, plain_cost
from hyflex_py.core.data.result import as_json
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import LoadedInstance
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.resolve import make_plugin
from hyflex_py.core.search.search import WORSENING_TOLERANCE
from hyflex_py.testing._reproducibility import ConformanceError, require_reproducible

DomainSpec = str | ProblemDomain[Any] | type[ProblemDomain[Any]]


def check_domain(
    domain: DomainSpec,
    instance: Any = None,
    *,
    pool: str | None = None,
    steps: int = 8,
    **options: Any,
) -> None:
    """Check a domain's heuristics, costs, copies and saved solutions, and its reproducibility.

    Args:
        domain: The domain, as a registered name, a class or an object.
        instance: A path or an instance object. The default is the domain's built-in example.
        pool: The pool of heuristics to check. By default every pool is checked.
        steps: How often each heuristic is called in each of four random walks.
        **options: The domain's options.
    """
    loaded = resolve_instance(instance, domain, options)
    title = f"domain '{plugin_name(loaded.domain)}'"
    with _reporting_errors_of(f"pickling an instance of {title}"):
        pickle.loads(pickle.dumps(loaded.instance))
    with _reporting_errors_of(f"the checker of {title}, given an empty solution,"):
        if loaded.domain.check(loaded.instance, {}).ok:
            raise ConformanceError(f"the checker of {title} passes an empty solution")
    for name in loaded.domain.pools if pool is None else (pool,):
        _check_pool(title, loaded, name, steps)


def check_heuristic(
    heuristic: str | LLH[Any] | type[LLH[Any]],
    domain: DomainSpec | None = None,
    instance: Any = None,
    *,
    steps: int = 20,
    **options: Any,
) -> None:
    """Check a heuristic in the way that `check_domain` checks a domain's own heuristics.

    Args:
        heuristic: The heuristic, as a registered name, a class or an object.
        domain: The domain to run it on. By default it runs on each of its `domains`.
        instance: A path or an instance object. The default is the domain's built-in example.
        steps: How often the heuristic is called in each of four random walks.
        **options: The domain's options.
    """
    prototype = make_plugin("heuristic", heuristic, registry_for())
    title = f"heuristic '{plugin_name(prototype)}'"
    domains = prototype.domains if domain is None else (domain,)
    if not domains:
        raise ConformanceError(f"{title} names no `domains`, and none was given")
    for target in domains:
        _check_added_heuristic(title, resolve_instance(instance, target, options), prototype, steps)


def _check_pool(title: str, loaded: LoadedInstance, pool: str, steps: int) -> None:
    def record(domain: ProblemDomain[Any], seed: int) -> object:
        walk = _RandomWalk(evolve(loaded, domain=domain), pool, seed)
        return walk.run(walk.heuristics, steps)

    fingerprint = loaded.domain.fingerprint(loaded.instance)
    require_reproducible(title, loaded.domain, record)
    if loaded.domain.fingerprint(loaded.instance) != fingerprint:
        raise ConformanceError(f"{title} leaks state between runs: it changes its instance")


def _check_added_heuristic(
    title: str, loaded: LoadedInstance, prototype: LLH[Any], steps: int
) -> None:
    def record(heuristic: LLH[Any], seed: int) -> object:
        walk = _RandomWalk(loaded, FULL_POOL, seed)
        mutations = [llh for llh in walk.heuristics if llh.kind == Kind.MUTATION]
        return walk.run([heuristic, *mutations[:1]], steps)

    require_reproducible(title, prototype, record)


@contextlib.contextmanager
def _reporting_errors_of(culprit: str) -> Iterator[None]:
    """Turn any exception into a `ConformanceError` that names the culprit."""
    try:
        yield
    except ConformanceError:
        raise
    except Exception as error:
        raise ConformanceError(f"{culprit} raised {type(error).__name__}: {error}") from error


class _Snapshot(NamedTuple):
    """A solution's saved form and cost at one moment, which later changes cannot affect."""

    text: str
    cost: float


class _RandomWalk:
    """Applies heuristics in random order, and checks the contract after every call."""

    def __init__(self, loaded: LoadedInstance, pool: str, seed: int) -> None:
        self._loaded = loaded
        self._title = f"domain '{plugin_name(loaded.domain)}'"
        self._rng = Random(seed)
        self._log: list[_Snapshot] = []
        self._feasible_seen = False
        self._scale = 0.0
        with _reporting_errors_of(self._title):
            self._problem = loaded.domain.prepare(loaded.instance, pool, self._rng)
            self.heuristics = list(self._problem.heuristics())

    def run(self, llhs: Sequence[LLH[Any]], steps: int) -> list[_Snapshot]:
        """Apply each heuristic `steps` times, and return a snapshot of every solution visited."""
        with _reporting_errors_of(self._title):
            self._require_declarations(llhs)
            solution, partner = self._construct(), self._construct()
            partner_before, spare = self._snapshot(partner), None
            for step in range(steps):
                for llh in self._rng.sample(llhs, len(llhs)):
                    context = Context(
                        self._problem,
                        self._rng,
                        intensity=(llh.intensity, 1.0, 0.0, self._rng.random())[step % 4],
                        partner=partner,
                        progress=step / steps,
                        best_cost=min(snapshot.cost for snapshot in self._log),
                    )
                    spare = spare if step % 2 else None
                    solution, spare = self._step(llh, solution, spare, context), solution
                    if solution is partner or self._snapshot(partner) != partner_before:
                        raise ConformanceError(
                            f"heuristic '{llh.name}' changed or returned the partner; copy it"
                        )
        if not self._feasible_seen:
            raise ConformanceError(f"{self._title} gave no feasible solution to check")
        return self._log

    def _require_declarations(self, llhs: Sequence[LLH[Any]]) -> None:
        names = [llh.name for llh in llhs]
        if not names or len(set(names)) < len(names):
            raise ConformanceError(f"{self._title} needs heuristics with distinct names: {names}")
        for llh in llhs:
            if llh.kind not in list(Kind) or not 0 <= llh.intensity <= 1:
                raise ConformanceError(
                    f"heuristic '{llh.name}' needs a `Kind` and an intensity from 0 to 1"
                )

    def _construct(self) -> Any:
        solution = self._problem.construct(self._rng)
        self._verify(solution, f"the constructor of {self._title}")
        return solution

    def _step(self, llh: LLH[Any], original: Any, spare: Any, context: Context) -> Any:
        """Apply a heuristic to a copy of `original`, check the call, and return its result."""
        culprit, before = f"heuristic '{llh.name}'", self._snapshot(original)
        duplicate = self._problem.copy(original, spare)
        if self._snapshot(duplicate) != before or not self._problem.same(duplicate, original):
            raise ConformanceError(f"a copy in {self._title} is not the same as its original")
        with _reporting_errors_of(culprit):
            returned = llh.apply(duplicate, context)
        try:
            check_return(llh.name, duplicate, returned)
        except PluginError as error:
            raise ConformanceError(str(error)) from None
        result, _ = returned
        if self._snapshot(original) != before:
            raise ConformanceError(
                f"{self._title} makes a shallow copy: {culprit} changed the original through it"
            )
        after = self._verify(result, culprit)
        allowed = before.cost + WORSENING_TOLERANCE * abs(before.cost)
        if llh.kind == Kind.LOCAL_SEARCH and after.cost > allowed:
            raise ConformanceError(
                f"{culprit} is a local search, but worsened {before.cost} to {after.cost}"
            )
        return result

    def _snapshot(self, solution: Any) -> _Snapshot:
        with _reporting_errors_of(f"saving a solution of {self._title} as JSON"):
            text = json.dumps(as_json(self._problem.save(solution)), allow_nan=False)
        return _Snapshot(text, plain_cost(self._problem.cost(solution)))

    def _verify(self, solution: Any, culprit: str) -> _Snapshot:
        """Log a solution, and verify its cost, its feasibility and its saved form."""
        snapshot = self._snapshot(solution)
        self._log.append(snapshot)
        if not math.isfinite(snapshot.cost):
            raise ConformanceError(f"{culprit} gave a solution of cost {snapshot.cost}")
        if not self._problem.feasible(solution):
            return snapshot
        self._feasible_seen = True
        domain = self._loaded.domain
        verdict = domain.check(self._loaded.instance, json.loads(snapshot.text))
        if not verdict.ok:
            raise ConformanceError(
                f"{culprit} gave a solution that fails the checker: {verdict.violations[0]}"
            )
        true_cost = plain_cost(verdict.cost) * (-1 if domain.maximise else 1)
        self._scale = self._scale or true_cost
        if not costs_agree(true_cost, self._problem.cost(solution), self._scale):
            raise ConformanceError(
                f"{culprit} left a wrong cached cost: {snapshot.cost}, "
                f"where the checker finds {true_cost} to minimise"
            )
        reloaded = self._problem.load(json.loads(snapshot.text))
        same_cost = costs_agree(self._problem.cost(reloaded), snapshot.cost, self._scale)
        if not same_cost or not self._problem.same(reloaded, solution):
            raise ConformanceError(f"in {self._title}, `load` does not undo `save`")
        return snapshot
