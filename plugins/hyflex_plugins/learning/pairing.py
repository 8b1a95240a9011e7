"""Relay hybridisation: learning which second perturbation, if any, should follow the first."""

from collections import deque

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Reward
from hyflex_py import Heuristic, Kind, Option, Search, Slot

# The initial ratio of the budget for pairs to the budget for single perturbations. It is higher
# without a descent, because then only the follower can repair the first perturbation.
PRIOR_RATIO, PRIOR_RATIO_WITH_DESCENT = 1.0, 0.15
INTENSITIES_REMEMBERED = 8
EXPLORATION_RATE = 0.2
# A heuristic can be a follower at an intensity that has taken less than this share of the budget.
MAX_FOLLOWER_DURATION = 0.002


class Pairing:
    """Learns for each heuristic which mutation or ruin-recreate heuristic works well after it.

    Each heuristic has a `BudgetBandit`, whose arm 0 stands for no follower. A follower's intensity
    is usually one with which it has recently set a record, and otherwise any that has proved fast.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._followers = (None, *search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE))
        self._successful = {
            follower: deque[float](maxlen=INTENSITIES_REMEMBERED) for follower in self._followers
        }
        self._fast: dict[Heuristic, list[float]] = {}
        self._arms: tuple[int, ...] = (0,)
        self._bandits: dict[tuple[Heuristic, bool], BudgetBandit] = {}
        self._drawn: tuple[BudgetBandit, int, float] | None = None

    def follow(self, option: Option, slot: Slot) -> bool:
        """Possibly apply a second perturbation after the option, and return whether it did."""
        if option.kind is Kind.LOCAL_SEARCH:
            self._drawn = None
            return False
        rng, key = self._search.state.rng, (option.base, option.descends)
        if (bandit := self._bandits.get(key)) is None:
            bandit = self._bandits[key] = self._new_bandit(option.descends)
        arm, intensity = self._arms[bandit.draw(self._arms, rng)], 0.0
        if follower := self._followers[arm]:
            successful = self._successful[follower]
            explore = not successful or rng.random() < EXPLORATION_RATE
            intensity = rng.choice(self._fast[follower] if explore else successful)
            self._search.apply(follower, slot, intensity)
        self._drawn = bandit, arm, intensity
        return follower is not None

    def learn(self, option: Option, first_call: float, reward: Reward, duration: float) -> None:
        """Learn from a step. Its `first_call` and whole `duration` are shares of the budget."""
        base = option.base
        if first_call < MAX_FOLLOWER_DURATION and base in self._successful:
            if base not in self._fast:
                self._fast[base] = []
                self._arms += (self._followers.index(base),)
            if option.intensity not in self._fast[base]:
                self._fast[base].append(option.intensity)
            if reward.record:
                self._successful[base].append(option.intensity)
        if self._drawn:
            bandit, arm, intensity = self._drawn
            bandit.update(arm, reward, duration, self._search.state.progress)
            if reward.record and arm:
                self._successful[self._followers[arm]].append(intensity)

    def _new_bandit(self, descends: bool) -> BudgetBandit:
        arms = range(len(self._followers))
        prior = ((PRIOR_RATIO_WITH_DESCENT if descends else PRIOR_RATIO) / len(arms)) ** 0.5
        return BudgetBandit([(arm,) for arm in arms], {(arm,): prior for arm in arms[1:]})
