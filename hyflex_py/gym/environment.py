"""The Gymnasium environment. The loop runs in a greenlet, which pauses at each choice."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from attrs import evolve
from greenlet import getcurrent, greenlet
from numpy.typing import NDArray

from hyflex_py.core.contracts.domain import FULL_POOL, ProblemDomain
from hyflex_py.core.contracts.features import Features
from hyflex_py.core.contracts.strategy import Acceptor, Heuristic, State
from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import Job
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.prepare import prepare
from hyflex_py.core.run.resolve import resolve_job
from hyflex_py.core.search.budget import BudgetSpent
from hyflex_py.core.search.loop import Loop
from hyflex_py.gym.policy import Observation, PolicySelector

DEFAULT_EVALS = 1000


class _Agent(PolicySelector):
    """The selector of an episode, whose policy is to pause the search until the next action."""

    name = "gymnasium"

    def __init__(self) -> None:
        super().__init__(lambda observation: getcurrent().parent.switch(observation), ())

    def start(self, state: State) -> None:
        super().start(state)
        self.state, self._actions = state, state.heuristics

    @property
    def mask(self) -> NDArray[np.bool_]:
        mask = np.zeros(len(self._actions), np.bool_)
        mask[[candidate.index for candidate in self._candidates]] = True
        return mask


class _Episode:
    """A run that is paused where its selector is asked to choose, or that has ended."""

    def __init__(self, job: Job) -> None:
        self.agent = _Agent()
        self.run = prepare(evolve(job, selector=self.agent))
        self._search = greenlet(self.run.run_loop)
        self.observation = self.resume()

    @property
    def has_ended(self) -> bool:
        return self._search.dead  # type: ignore[no-any-return]

    def resume(self, *action: int) -> Observation:
        """Search until the next choice, and return the observation there."""
        self._search.parent = getcurrent()
        observation: Observation | None = None
        with contextlib.suppress(BudgetSpent):
            observation = self._search.switch(*action)
            while not self.has_ended and (
                self.run.budget.stop_reason or self.run.search.spent() >= 1
            ):
                self._search.switch(0)  # The budget ends the loop before it applies this choice.
        return self.agent.observe(self.agent.state) if observation is None else observation


class HeuristicEnv(gymnasium.Env[Observation, np.int64]):
    """An environment in which an episode is one search, and the agent is its selector.

    The search is the one that `hyflex_py.run` does with a named selector, so the agent has the same
    choices and gets the same feedback. An action is an index into `heuristics`. The loop may offer
    only some of them at a time, which `action_masks` shows. Any other action is replaced by the
    most similar one, as under `PolicySelector`. An episode terminates when its budget is spent, or
    at a proven optimum.

    An observation holds the `Features`, and then the last action, one-hot encoded. The reward is
    the decrease in the best cost, divided by the absolute initial cost. `info` holds the current
    `cost` and the `best_cost`, both to be minimised. After a step, it also holds the `before`,
    `after`, `effort`, `new_best`, `accepted` and `spent` of the `Step` that a selector would get,
    and the index of its heuristic as `applied`. If the budget ran out during the step, a selector
    would get none; `effort` is then 0, and the others are missing.

    Args:
        instance: The instance, as for `hyflex_py.run`. The arguments `domain`, `loop`, `acceptor`,
            `pool` and `plugins` and the domain's options also have the same meaning as there.
        max_evals: The budget of evaluations of an episode. It is 1,000 if no budget is given. A
            step takes several evaluations if it includes a descent.
        max_effort: The budget of effort of an episode.

    Attributes:
        heuristics: What each action applies. Under most loops these are `Option`s.
    """

    def __init__(
        self,
        instance: Any = None,
        *,
        domain: str | ProblemDomain[Any] | type[ProblemDomain[Any]] | None = None,
        loop: str | Loop | type[Loop] | None = None,
        acceptor: str | Acceptor | type[Acceptor] | None = None,
        pool: str = FULL_POOL,
        max_evals: int | None = None,
        max_effort: int | None = None,
        plugins: Iterable[str | Path] = (),
        render_mode: None = None,
        **options: Any,
    ) -> None:
        registry = registry_for(plugins)
        budget: dict[str, Any] = {"max_effort": max_effort}
        loaded = resolve_instance(instance, domain, options, registry, budget)
        if max_evals is None and budget["max_effort"] is None:
            max_evals = DEFAULT_EVALS
        self._load = partial(resolve_instance, domain=loaded.domain, registry=registry)
        strategy: dict[str, Any] = {"loop": loop, "selector": _Agent(), "acceptor": acceptor}
        self._job = resolve_job(
            loaded, registry, pool=pool, max_evals=max_evals, **strategy, **budget
        )
        self._episode: _Episode | None = None
        self.heuristics = _Episode(self._job).agent.state.heuristics
        self.action_space = gymnasium.spaces.Discrete(len(self.heuristics))
        size = len(Features.names) + len(self.heuristics)
        self.observation_space = gymnasium.spaces.Box(-1.0, 1.0, (size,), np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start the search that `hyflex_py.run` does with this seed.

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
        episode = _Episode(evolve(job, seed=seed))
        if _names(episode.agent.state.heuristics) != _names(self.heuristics):
            raise InputError(f"{job.loaded.name} has different heuristics, and so other actions")
        self._episode, self._terminated = episode, False
        return episode.observation, self._costs()

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Make a choice, and let the loop go on until it needs the next one."""
        episode, state = self._current(), self.state
        if self._terminated:
            raise gymnasium.error.ResetNeeded("the episode has ended; call `reset`")
        if not self.action_space.contains(action):
            raise gymnasium.error.InvalidAction(f"{action!r} is not in {self.action_space}")
        best_cost, scale = state.best_cost, abs(state.initial_cost) or 1.0
        earlier = episode.agent.features.last_step
        if not episode.has_ended:  # It has if the start was optimal, which `reset` cannot report.
            episode.observation = episode.resume(int(action))
        info, step = self._costs() | {"effort": 0}, episode.agent.features.last_step
        if step and step is not earlier:
            names = ("before", "after", "effort", "new_best", "accepted", "spent")
            info |= {name: getattr(step, name) for name in names}
            info["applied"] = step.heuristic.index
        self._terminated = episode.has_ended
        reward = float(best_cost - state.best_cost) / scale
        return episode.observation, reward, self._terminated, False, info

    @property
    def state(self) -> State:
        """The `State` that a selector would be given now."""
        return self._current().agent.state

    def action_masks(self) -> NDArray[np.bool_]:
        """Return for each action whether it is among the candidates of the next choice."""
        return self._current().agent.mask

    def result(self) -> Result:
        """Return the episode's best solution so far, verified by the domain's checker."""
        return self._current().run.result()

    def _current(self) -> _Episode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("there has been no episode; call `reset`")
        return self._episode

    def _costs(self) -> dict[str, Any]:
        agent = self._current().agent
        return {"cost": agent.features.cost(agent.state), "best_cost": agent.state.best_cost}


def _names(heuristics: Sequence[Heuristic]) -> list[str]:
    return [heuristic.name for heuristic in heuristics]
