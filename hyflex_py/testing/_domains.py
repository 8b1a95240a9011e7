"""Checks of domains and heuristics: a random walk on which every solution meets the checker."""

from __future__ import annotations

import contextlib
import copy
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
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.resolve import make_plugin
from hyflex_py.core.search.search import WORSENING_TOLERANCE
from hyflex_py.testing._reproducibility import ConformanceError, require_replay

DomainSpec = str | ProblemDomain[Any] | type[ProblemDomain[Any]]


def check_domain(
    domain: DomainSpec,
    instance: Any = None,
    *,
    pool: str | None = None,
    steps: int = 8,
    **options: Any,
) -> None:
    """Check a domain's heuristics, costs, copies, saved solutions and replay.

    Args:
        domain: A name, a class or an object.
        instance: A path or an instance object; by default the built-in example.
        pool: By default, each of the domain's pools.
        steps: Calls of each heuristic in each of four walks.
        **options: The domain's options.
    """
    subject = resolve_instance(instance, domain, options)
    title = f"domain '{plugin_name(subject.domain)}'"
    with _failing(f"pickling an instance of {title}"):
        pickle.loads(pickle.dumps(subject.instance))
    with _failing(f"the checker of {title}, given an empty solution,"):
        if subject.domain.check(subject.instance, {}).ok:
            raise ConformanceError(f"the checker of {title} passes an empty solution")
    for name in subject.domain.pools if pool is None else (pool,):
        _check_pool(title, subject, name, steps)


def check_heuristic(
    heuristic: str | LLH[Any] | type[LLH[Any]],
    domain: DomainSpec | None = None,
    instance: Any = None,
    *,
    steps: int = 20,
    **options: Any,
) -> None:
    """Check a heuristic as `check_domain` does a domain's own.

    Args:
        heuristic: A name, a class or an object.
        domain: By default, each domain that the heuristic names.
        instance: A path or an instance object; by default the built-in example.
        steps: Calls of the heuristic in each of four walks.
        **options: The domain's options.
    """
    pristine = make_plugin("heuristic", heuristic, registry_for())
    title = f"heuristic '{plugin_name(pristine)}'"
    hosts = pristine.domains if domain is None else (domain,)
    if not hosts:
        raise ConformanceError(f"{title} names no `domains`, and none was given")
    for host in hosts:
        _check_guest(title, resolve_instance(instance, host, options), pristine, steps)


def _check_pool(title: str, subject: LoadedInstance, pool: str, steps: int) -> None:
    def record(domain: ProblemDomain[Any], seed: int) -> object:
        walk = _Walk(evolve(subject, domain=domain), pool, seed)
        return walk.run(walk.own, steps)

    fingerprint = subject.domain.fingerprint(subject.instance)
    require_replay(title, lambda: copy.deepcopy(subject.domain), record)
    if subject.domain.fingerprint(subject.instance) != fingerprint:
        raise ConformanceError(f"{title} leaks state between runs: it changes its instance")


def _check_guest(title: str, subject: LoadedInstance, pristine: LLH[Any], steps: int) -> None:
    def record(guest: LLH[Any], seed: int) -> object:
        walk = _Walk(subject, FULL_POOL, seed)
        mutations = [llh for llh in walk.own if llh.kind == Kind.MUTATION]
        return walk.run([guest, *mutations[:1]], steps)

    require_replay(title, lambda: copy.deepcopy(pristine), record)


@contextlib.contextmanager
def _failing(culprit: str) -> Iterator[None]:
    try:
        yield
    except ConformanceError:
        raise
    except Exception as error:
        raise ConformanceError(f"{culprit} raised {type(error).__name__}: {error}") from error


class _Snapshot(NamedTuple):
    """A solution as it was, sharing nothing with it."""

    text: str
    cost: float


class _Walk:
    def __init__(self, subject: LoadedInstance, pool: str, seed: int) -> None:
        self._subject = subject
        self._title = f"domain '{plugin_name(subject.domain)}'"
        self._rng = Random(seed)
        self._log: list[_Snapshot] = []
        self._feasible_seen = False
        self._scale = 0.0
        with _failing(self._title):
            self._problem = subject.domain.prepare(subject.instance, pool, self._rng)
            self.own = list(self._problem.heuristics())

    def run(self, llhs: Sequence[LLH[Any]], steps: int) -> list[_Snapshot]:
        """Apply each heuristic `steps` times, and return every solution met."""
        with _failing(self._title):
            self._require_declarations(llhs)
            solution, partner = self._construct(), self._construct()
            partner_was, spare = self._snapshot(partner), None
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
                    if solution is partner or self._snapshot(partner) != partner_was:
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
        self._audit(solution, f"the constructor of {self._title}")
        return solution

    def _step(self, llh: LLH[Any], original: Any, spare: Any, context: Context) -> Any:
        """Apply a heuristic to a copy."""
        culprit, before = f"heuristic '{llh.name}'", self._snapshot(original)
        duplicate = self._problem.copy(original, spare)
        if self._snapshot(duplicate) != before or not self._problem.same(duplicate, original):
            raise ConformanceError(f"a copy in {self._title} is not the same as its original")
        with _failing(culprit):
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
        after = self._audit(result, culprit)
        allowed = before.cost + WORSENING_TOLERANCE * abs(before.cost)
        if llh.kind == Kind.LOCAL_SEARCH and after.cost > allowed:
            raise ConformanceError(
                f"{culprit} is a local search, but worsened {before.cost} to {after.cost}"
            )
        return result

    def _snapshot(self, solution: Any) -> _Snapshot:
        with _failing(f"saving a solution of {self._title} as JSON"):
            text = json.dumps(as_json(self._problem.save(solution)), allow_nan=False)
        return _Snapshot(text, plain_cost(self._problem.cost(solution)))

    def _audit(self, solution: Any, culprit: str) -> _Snapshot:
        snapshot = self._snapshot(solution)
        self._log.append(snapshot)
        if not math.isfinite(snapshot.cost):
            raise ConformanceError(f"{culprit} gave a solution of cost {snapshot.cost}")
        if not self._problem.feasible(solution):
            return snapshot
        self._feasible_seen = True
        domain = self._subject.domain
        verdict = domain.check(self._subject.instance, json.loads(snapshot.text))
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
        loaded = self._problem.load(json.loads(snapshot.text))
        same_cost = costs_agree(self._problem.cost(loaded), snapshot.cost, self._scale)
        if not same_cost or not self._problem.same(loaded, solution):
            raise ConformanceError(f"in {self._title}, `load` does not undo `save`")
        return snapshot
