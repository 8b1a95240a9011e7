"""Relay hybridisation: learning which mutation, if any, should precede a ruin-recreate."""

from collections import deque

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Reward
from hyflex_py import Heuristic, Kind, Option, Search, Slot

# Shorter runs cannot repay the search for a good pair.
STEPS_BEFORE_PAIRS = 1000
# The rate of reward of pairs is multiplied by the second number, so they must be clearly better.
GREED, PAIR_BIAS = 2.8, 0.6
INTENSITIES_REMEMBERED = 8
EXPLORATION_RATE = 0.2
# A mutation can lead at an intensity that has taken less than this share of the budget.
MAX_LEADER_DURATION = 0.002


class Pairing:
    """Learns for each ruin-recreate heuristic which mutation leads well into it.

    Each has a `BudgetBandit`, whose arm 0 stands for no leader. A leader's intensity is usually one
    with which it has recently set a record, and otherwise any that has proved fast. An option with
    a descent gets no leader, as a mutation with a descent is an option already.

    The selector chooses the second of the pair, because that one repairs. It earns rewards by
    itself and so gets the budget to find a leader, which a mere mutation would not.
    """

    def __init__(self, search: Search) -> None:
        self._search, self._steps = search, 0
        self._leaders = (None, *search.of_kind(Kind.MUTATION))
        self._successful = {
            leader: deque[float](maxlen=INTENSITIES_REMEMBERED) for leader in self._leaders
        }
        self._fast: dict[Heuristic, list[float]] = {}
        self._arms: tuple[int, ...] = (0,)
        # The pairs form one group, so their share does not grow with the number of leaders.
        paths = [(leader is not None, leader) for leader in self._leaders]
        self._bandits = {
            ruin: BudgetBandit(paths, greed=GREED, biases={(True,): PAIR_BIAS})
            for ruin in search.of_kind(Kind.RUIN_RECREATE)
        }
        self._drawn: tuple[BudgetBandit, int, float] | None = None

    def lead(self, option: Option, source: Slot, into: Slot) -> bool:
        """Possibly apply a mutation to precede the option, and return whether it did."""
        if self._steps < STEPS_BEFORE_PAIRS or option.descends or option.base not in self._bandits:
            return False
        rng, bandit = self._search.state.rng, self._bandits[option.base]
        arm, intensity = self._arms[bandit.draw(self._arms, rng)], 0.0
        if leader := self._leaders[arm]:
            successful = self._successful[leader]
            explore = not successful or rng.random() < EXPLORATION_RATE
            intensity = rng.choice(self._fast[leader] if explore else successful)
            self._search.apply(leader, source, intensity, into=into)
        self._drawn = bandit, arm, intensity
        return leader is not None

    def learn(self, option: Option, own_call: float, reward: Reward, duration: float) -> None:
        """Learn from a step. The option's `own_call` and the whole `duration` are budget shares."""
        self._steps += 1
        base = option.base
        if own_call < MAX_LEADER_DURATION and base in self._successful:
            if base not in self._fast:
                self._fast[base] = []
                self._arms += (self._leaders.index(base),)
            if option.intensity not in self._fast[base]:
                self._fast[base].append(option.intensity)
            if reward.record:
                self._successful[base].append(option.intensity)
        if self._drawn:
            (bandit, arm, intensity), self._drawn = self._drawn, None
            bandit.update(arm, reward, duration, self._search.state.progress)
            if reward.record and arm:
                self._successful[self._leaders[arm]].append(intensity)
