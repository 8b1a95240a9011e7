"""Checks of selectors, acceptors and loops, by real runs on costs of every sign and size."""

import copy
from random import Random
from typing import Any

from hyflex_py.core.contracts.plugin_errors import PluginError, plugin_name
from hyflex_py.core.contracts.strategy import Acceptor, Selector
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.resolve import make_plugin
from hyflex_py.core.runner import run
from hyflex_py.core.search.loop import Loop
from hyflex_py.core.search.search import Search
from hyflex_py.testing._reproducibility import ConformanceError, require_reproducible
from hyflex_py.testing._synthetic_domain import (
    COST_RANGES,
    PARTIAL_POOLS,
    Landscape,
    LandscapeDomain,
)


def check_selector(selector: str | Selector | type[Selector], *, steps: int = 300) -> None:
    """Check that a selector returns a candidate, copes with any costs, and is reproducible.

    The selector is offered the whole pool, varying subsets of it, and single heuristics. Each run
    has `steps` evaluations.
    """
    _check("selector", selector, steps, loop=_OfferingLoop)


def check_acceptor(acceptor: str | Acceptor | type[Acceptor], *, steps: int = 300) -> None:
    """Check that an acceptor returns True or False, copes with any costs, and is reproducible."""
    _check("acceptor", acceptor, steps, loop=_JudgingLoop)


def check_loop(loop: str | Loop | type[Loop], *, steps: int = 300) -> None:
    """Check that a loop applies heuristics, copes with any costs, and is reproducible.

    If the pool lacks a kind of heuristic, the loop must still search, or raise `InputError`.
    """
    _check("loop", loop, steps)


def _check(role: str, spec: Any, steps: int, **others: Any) -> None:
    prototype = make_plugin(role, spec, registry_for())
    title = f"{role} '{plugin_name(prototype)}'"

    def record(plugin: object, seed: int, landscape: Landscape = COST_RANGES[0]) -> object:
        domain = LandscapeDomain()
        strategies = {role: plugin, **others}
        try:
            result = run(landscape, domain=domain, seed=seed, max_evals=steps, **strategies)
        except PluginError as error:
            raise ConformanceError(f"{title} fails on {landscape.title}: {error}") from error
        if not result.evaluations:
            raise ConformanceError(f"{title} applied no heuristic on {landscape.title}")
        return domain.log

    require_reproducible(title, prototype, record)
    for landscape in COST_RANGES[1:]:
        record(copy.deepcopy(prototype), 1, landscape)
    for landscape in PARTIAL_POOLS:
        try:
            record(copy.deepcopy(prototype), 1, landscape)
        except InputError:
            if role != "loop":
                raise


class _OfferingLoop(Loop):
    """Varies the candidates, rejects some steps, and occasionally perturbs the solution."""

    default_acceptor = None

    def run(self, search: Search) -> None:
        pool, rng = search.state.heuristics, Random(0)
        slot = search.construct()
        while True:
            offered = pool
            if rng.random() < 0.5:
                offered = tuple(rng.sample(pool, rng.randint(1, len(pool))))
            for _ in range(rng.randint(1, 8)):
                before = search.copy(slot)
                step = search.apply(search.select(offered), slot)
                step.accepted = step.after <= step.before or rng.random() < 0.3
                search.learn(step)
                slot = slot if step.accepted else before
            if rng.random() < 0.3:
                search.apply(rng.choice(pool), slot)
                search.perturbed()


class _JudgingLoop(Loop):
    """Shows the acceptor better, equal and worse candidates."""

    default_selector = None

    def run(self, search: Search) -> None:
        incumbent = search.construct()
        while True:
            candidate = search.copy(incumbent)
            search.apply(search.state.rng.choice(search.state.heuristics), candidate)
            if search.accept(candidate.cost, incumbent.cost):
                incumbent = candidate
