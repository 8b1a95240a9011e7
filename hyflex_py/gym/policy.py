"""The selector that follows a policy. The environment uses it too, so the two cannot differ."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyflex_py.core.contracts.features import Features
from hyflex_py.core.contracts.strategy import Heuristic, Selector, State, Step
from hyflex_py.core.errors import InputError
from hyflex_py.core.search.options import Option

Observation = NDArray[np.float32]


class PolicySelector(Selector):
    """A selector that follows a policy which was trained in a `HeuristicEnv`.

    It runs in any domain. Where the heuristic of an action is not among the candidates, it takes
    the most similar one: of the same heuristic if possible, or else of the same kind, with the same
    choice of descent and the nearest intensity. Ties are drawn uniformly.

    Args:
        policy: A function that takes an observation, and returns an action or a probability for
            each action. It must not draw random numbers, or a seed will not reproduce the run. A
            model of Stable-Baselines3 is also accepted. If it has probabilities, as PPO and A2C do,
            the action is drawn from them.
        env: The environment in which the policy was trained, or its `heuristics`.
        name: The selector's name in results and reports.
    """

    def __init__(self, policy: Any, env: Any, name: str | None = None) -> None:
        actions = env if isinstance(env, Sequence) else getattr(env.unwrapped, "heuristics", None)
        if actions is None:
            raise InputError(f"expected a HeuristicEnv or its `heuristics`, not {env!r}")
        self.name = name or getattr(self, "name", "policy")  # type: ignore[misc]
        self._policy, self._actions = _as_function(policy), tuple(actions)

    def start(self, state: State) -> None:
        self.features, self.last_action = Features(), -1
        self._candidates: tuple[Heuristic, ...] = ()
        self._matches: dict[int, list[Heuristic]] = {}

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        if (offered := tuple(candidates)) != self._candidates:
            self._candidates, self._matches = offered, {}
        answer, count = self._policy(self.observe(state)), len(self._actions)
        if np.size(answer) == count > 1:
            [answer] = state.rng.choices(range(count), np.ravel(answer).tolist())
        action = np.ravel(answer).tolist()[0] if np.size(answer) == 1 else None
        if not (isinstance(action, int) and 0 <= action < count):
            raise ValueError(
                f"the policy must return an action from 0 to {count - 1}, or {count} "
                f"probabilities, not {answer!r}"
            )
        if action not in self._matches:
            self._matches[action] = _most_similar(self._actions[action], offered)
        self.last_action, matches = action, self._matches[action]
        return matches[0] if len(matches) == 1 else state.rng.choice(matches)

    def update(self, step: Step) -> None:
        self.features.update(step)

    def perturbed(self) -> None:
        self.features.perturbed()

    def observe(self, state: State) -> Observation:
        """Return the observation: the `Features`, and then the last action, one-hot encoded."""
        size = len(Features.names)
        observation = np.zeros(size + len(self._actions), np.float32)
        observation[:size] = self.features.values(state)
        if self.last_action >= 0:
            observation[size + self.last_action] = 1.0
        return observation


def _most_similar(wanted: Heuristic, candidates: Sequence[Heuristic]) -> list[Heuristic]:
    def difference(candidate: Heuristic) -> tuple[bool, bool, bool, float]:
        return (
            candidate.kind != wanted.kind,
            _base_name(candidate) != _base_name(wanted),
            getattr(candidate, "descends", False) != getattr(wanted, "descends", False),
            abs(candidate.intensity - wanted.intensity),
        )

    least = min(map(difference, candidates))
    return [candidate for candidate in candidates if difference(candidate) == least]


def _base_name(heuristic: Heuristic) -> str:
    return heuristic.base.name if isinstance(heuristic, Option) else heuristic.name


def _as_function(policy: Any) -> Callable[[Observation], Any]:
    if hasattr(policy, "predict"):  # Keep only the network, as a model also holds its environment.
        return functools.partial(_ask_network, getattr(policy, "policy", policy))
    if not callable(policy):
        raise InputError(f"a policy must be a function or a trained model, not {policy!r}")
    return policy  # type: ignore[no-any-return]


def _ask_network(network: Any, observation: Observation) -> Any:
    """Ask a policy of Stable-Baselines3 for its probabilities, or else for its best action."""
    if not hasattr(network, "get_distribution"):
        return network.predict(observation, deterministic=True)[0]
    distribution = network.get_distribution(network.obs_to_tensor(observation)[0]).distribution
    return distribution.probs.detach().cpu().numpy()
