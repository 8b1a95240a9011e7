"""Which second perturbation, if any, follows the first."""

from collections import deque

from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.rewards import Reward
from hyflex_py import Heuristic, Kind, Option, Search, Slot

# Before anything is known, pairs get this much of the budget for each 1 that singles get.
# Without a descent, the follower is all that can repair the first perturbation.
FIRST_SHARE, FIRST_SHARE_BEFORE_DESCENT = 1.0, 0.15
SETTINGS_REMEMBERED = 8
FRESH_SETTINGS = 0.2
# A heuristic may follow once a call of it has taken less than this share of the budget.
QUICK = 0.002


class Pairing:
    """Learns, for each heuristic, which mutation or ruin-recreate heuristic pays after it.

    A follower's intensity is mostly one with which it has lately set a record.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._followers = (None, *search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE))
        self._proven = {it: deque[float](maxlen=SETTINGS_REMEMBERED) for it in self._followers}
        self._quick: dict[Heuristic, list[float]] = {}
        self._arms: tuple[int, ...] = (0,)
        self._payoffs: dict[tuple[Heuristic, bool], BudgetBandit] = {}
        self._drawn: tuple[BudgetBandit, int, float] | None = None

    def follow(self, option: Option, slot: Slot) -> bool:
        """Perhaps perturb the slot once more. True if it did."""
        if option.kind is Kind.LOCAL_SEARCH:
            self._drawn = None
            return False
        rng, key = self._search.state.rng, (option.base, option.descends)
        if (payoffs := self._payoffs.get(key)) is None:
            payoffs = self._payoffs[key] = self._new_payoffs(option.descends)
        arm, intensity = self._arms[payoffs.draw(self._arms, rng)], 0.0
        if follower := self._followers[arm]:
            proven = self._proven[follower]
            fresh = not proven or rng.random() < FRESH_SETTINGS
            intensity = rng.choice(self._quick[follower] if fresh else proven)
            self._search.apply(follower, slot, intensity)
        self._drawn = payoffs, arm, intensity
        return follower is not None

    def learn(self, option: Option, first_call: float, merit: Reward, spent: float) -> None:
        """Hear the share of the budget that the option's own call took, and how it all ended."""
        base = option.base
        if first_call < QUICK and base in self._proven:
            if base not in self._quick:
                self._quick[base] = []
                self._arms += (self._followers.index(base),)
            if option.intensity not in self._quick[base]:
                self._quick[base].append(option.intensity)
            if merit.record:
                self._proven[base].append(option.intensity)
        if self._drawn:
            payoffs, arm, intensity = self._drawn
            payoffs.record(arm, merit, spent, self._search.state.progress)
            if merit.record and arm:
                self._proven[self._followers[arm]].append(intensity)

    def _new_payoffs(self, descends: bool) -> BudgetBandit:
        arms = range(len(self._followers))
        prior = ((FIRST_SHARE_BEFORE_DESCENT if descends else FIRST_SHARE) / len(arms)) ** 0.5
        return BudgetBandit([(arm,) for arm in arms], {(arm,): prior for arm in arms[1:]})
