"""A Gymnasium environment over any domain. It needs the `rl` extra."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from hyflex_py.core.contracts.domain import FULL_POOL, ProblemDomain
from hyflex_py.core.contracts.strategy import Acceptor, Heuristic, Step
from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.stages.check import check
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.prepare import prepare
from hyflex_py.core.run.stages.report import report
from hyflex_py.core.run.stages.resolve import require_positive, resolve_job
from hyflex_py.core.run.stages.search import start_run, start_strategies
from hyflex_py.core.search.loop import Loop
from hyflex_py.core.search.search import Search

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('hyflex_py.gym needs Gymnasium: pip install ".[rl]"') from error

__all__ = ["HeuristicEnv"]

Observation = NDArray[np.float32]

FEATURES = 6
# A change of 1% of the initial cost is seen as 0.5.
SENSITIVITY = 100.0


class _Agent(Loop):
    """Stands for the agent in the result's configuration."""

    name = "gymnasium"
    default_selector = None
    default_acceptor = "am"

    def run(self, search: Search) -> None:
        raise TypeError("the agent drives this search through `step`")


class HeuristicEnv(gymnasium.Env[Observation, np.int64]):
    """An episode is one search, and an action is the index of a heuristic in `heuristics`.

    The reward is the fall in the best cost over the size of the initial cost. The episode
    terminates after `max_evals` steps, or at a proven optimum. `info` has `cost` and `best_cost`,
    both minimised, and after a step its `effort`.

    An observation holds, each from -1 to 1: progress; the share of the budget since the last new
    best; the current cost above the best; the best below the initial cost; the last step's
    gain; whether that step was accepted; and then the last action, one-hot. A difference of
    costs `d`, in percent of the initial cost, is seen as `d / (1 + |d|)`.

    Args:
        instance: As for `hyflex_py.run`, like `domain`, `pool`, `plugins` and the options.
        acceptor: Judges each result. By default all are accepted.
        max_evals: The steps of an episode.

    Attributes:
        heuristics: What each action applies.
    """

    def __init__(
        self,
        instance: Any = None,
        *,
        domain: str | ProblemDomain[Any] | type[ProblemDomain[Any]] | None = None,
        acceptor: str | Acceptor | type[Acceptor] | None = None,
        pool: str = FULL_POOL,
        max_evals: int = 1000,
        plugins: Iterable[str | Path] = (),
        render_mode: None = None,
        **options: Any,
    ) -> None:
        registry = registry_for(plugins)
        loaded = resolve_instance(instance, domain, options, registry)
        self._load = partial(resolve_instance, domain=loaded.domain, registry=registry)
        self._steps = int(require_positive("max_evals", max_evals, int))
        self._job = resolve_job(
            loaded, registry, loop=_Agent, acceptor=acceptor, pool=pool, max_evals=self._steps
        )
        self._run: ActiveRun | None = None
        self.heuristics = prepare(self._job).search.state.heuristics
        self.action_space = gymnasium.spaces.Discrete(len(self.heuristics))
        self.observation_space = gymnasium.spaces.Box(
            -1.0, 1.0, (FEATURES + len(self.heuristics),), np.float32
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start a search, from the solution that `hyflex_py.run` starts from with this seed.

        The one option, "instance", runs this episode on another instance of the same domain.
        """
        job = self._job
        for name, value in (options or {}).items():
            if name != "instance":
                raise InputError(f"unknown option '{name}'. `reset` takes only 'instance'")
            job = evolve(job, loaded=self._load(value))
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(2**62))
        run = prepare(evolve(job, seed=seed))
        if _names(run.search.state.heuristics) != _names(self.heuristics):
            raise InputError(f"{job.loaded.name} has other heuristics, so other actions")
        self._run = run
        start_run(run)
        self._search = search = run.search
        self._incumbent = search.construct()
        self._candidate = search.copy(self._incumbent)
        self._scale = abs(search.state.initial_cost) or 1.0
        self._last_best_at, self._terminated = 0.0, False
        return self._observe(None), self._info()

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Apply a heuristic to the current solution, and let the acceptor judge."""
        if self._run is None or self._terminated:
            raise gymnasium.error.ResetNeeded("no episode is under way; call `reset`")
        if not self.action_space.contains(action):
            raise gymnasium.error.InvalidAction(f"{action!r} is not in {self.action_space}")
        if self._run.budget.stop_reason:  # The start was optimal, which `reset` has no way to say.
            self._terminated = True
            return self._observe(None), 0.0, True, False, {**self._info(), "effort": 0}
        search, state = self._search, self._search.state
        best_before, initial_cost = state.best_cost, state.initial_cost
        search.copy(self._incumbent, self._candidate)
        step = search.apply(state.heuristics[int(action)], self._candidate)
        step.accepted = search.accept(step.after, step.before)
        if step.accepted:
            self._incumbent, self._candidate = self._candidate, self._incumbent
        if state.initial_cost != initial_cost:  # The first feasible solution sets the scale.
            start_strategies(self._run)
        if step.new_best:
            self._last_best_at = state.progress
        reward = float(best_before - state.best_cost) / self._scale
        self._scale = abs(state.initial_cost) or 1.0
        info = {**self._info(), "effort": step.effort}
        self._terminated = state.evaluations >= self._steps or bool(self._run.budget.stop_reason)
        return self._observe(step), reward, self._terminated, False, info

    def result(self) -> Result:
        """The episode's best solution so far, checked."""
        if self._run is None:
            raise gymnasium.error.ResetNeeded("there has been no episode; call `reset`")
        return report(self._run, check(self._run))

    def _info(self) -> dict[str, Any]:
        return {"cost": self._incumbent.cost, "best_cost": self._search.state.best_cost}

    def _observe(self, step: Step | None) -> Observation:
        state = self._search.state
        observation = np.zeros(FEATURES + len(self.heuristics), np.float32)
        observation[:FEATURES] = (
            state.progress,
            state.progress - self._last_best_at,
            self._squash(self._incumbent.cost - state.best_cost),
            self._squash(state.initial_cost - state.best_cost),
            self._squash(step.before - step.after) if step else 0.0,
            step.accepted if step else 0.0,
        )
        if step:
            observation[FEATURES + step.heuristic.index] = 1.0
        return observation

    def _squash(self, difference: float) -> float:
        percent = SENSITIVITY * difference / self._scale
        return percent / (1 + abs(percent))


def _names(heuristics: Iterable[Heuristic]) -> list[str]:
    return [heuristic.name for heuristic in heuristics]


gymnasium.register("hyflex/Heuristic-v0", entry_point=f"{__name__}:HeuristicEnv")
