"""A Gymnasium environment for reinforcement learning on any domain. It needs the `rl` extra."""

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
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.prepare import prepare
from hyflex_py.core.run.resolve import require_positive, resolve_job
from hyflex_py.core.search.loop import Loop
from hyflex_py.core.search.search import Search

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('hyflex_py.gym needs Gymnasium: pip install ".[rl]"') from error

__all__ = ["HeuristicEnv"]

Observation = NDArray[np.float32]

FEATURES = 6


class _Agent(Loop):
    """A placeholder loop, which represents the agent in the result's configuration."""

    name = "gymnasium"
    default_selector = None
    default_acceptor = "am"

    def run(self, search: Search) -> None:
        raise TypeError("the agent drives this search through `step`")


class HeuristicEnv(gymnasium.Env[Observation, np.int64]):
    """An environment in which an episode is one search, and an action applies one heuristic.

    An action is an index into `heuristics`. The reward is the decrease in the best cost, divided by
    the absolute initial cost. An episode terminates after `max_evals` steps, or at a proven
    optimum. `info` holds the current `cost` and the `best_cost`, both to be minimised, and after a
    step also its `effort`.

    An observation has these entries, each between -1 and 1:

    - the fraction of the budget that has been used;
    - the fraction of the budget since the last new best solution;
    - the current cost minus the best cost;
    - the initial cost minus the best cost;
    - the last step's decrease in cost;
    - whether the last step was accepted;
    - the last action, one-hot encoded.

    A difference of costs is expressed as a percentage `d` of the initial cost, and is then observed
    as `d / (1 + |d|)`.

    Args:
        instance: The instance, as for `hyflex_py.run`. The arguments `domain`, `pool` and `plugins`
            and the domain's options also have the same meaning as there.
        acceptor: The acceptor that judges each result. By default every result is accepted.
        max_evals: The number of steps in an episode.

    Attributes:
        heuristics: The heuristic that each action applies.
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
        """Start a search from the same solution as `hyflex_py.run` does with this seed.

        The only option is "instance", which runs this episode on another instance of the domain.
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
            raise InputError(f"{job.loaded.name} has different heuristics, and so other actions")
        self._run = run
        run.start()
        self._search = search = run.search
        self._incumbent = search.construct()
        self._candidate = search.copy(self._incumbent)
        self._scale = abs(search.state.initial_cost) or 1.0
        self._last_best_at, self._terminated = 0.0, False
        return self._observe(None), self._info()

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Apply a heuristic to the current solution, and let the acceptor judge the result."""
        if self._run is None or self._terminated:
            raise gymnasium.error.ResetNeeded("no episode is under way; call `reset`")
        if not self.action_space.contains(action):
            raise gymnasium.error.InvalidAction(f"{action!r} is not in {self.action_space}")
        if self._run.budget.stop_reason:  # The start was optimal, which `reset` cannot report.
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
            self._run.start_strategies()
        if step.new_best:
            self._last_best_at = state.progress
        reward = float(best_before - state.best_cost) / self._scale
        self._scale = abs(state.initial_cost) or 1.0
        info = {**self._info(), "effort": step.effort}
        self._terminated = state.evaluations >= self._steps or bool(self._run.budget.stop_reason)
        return self._observe(step), reward, self._terminated, False, info

    def result(self) -> Result:
        """Return the episode's best solution so far, verified by the domain's checker."""
        if self._run is None:
            raise gymnasium.error.ResetNeeded("there has been no episode; call `reset`")
        return self._run.result()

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
        percent = 100.0 * difference / self._scale
        return percent / (1 + abs(percent))


def _names(heuristics: Iterable[Heuristic]) -> list[str]:
    return [heuristic.name for heuristic in heuristics]


gymnasium.register("hyflex/Heuristic-v0", entry_point=f"{__name__}:HeuristicEnv")
