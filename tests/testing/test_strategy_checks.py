"""Each check passes a sound strategy, and fails on one with the fault that it looks for."""

import math
import random

import numpy as np
import pytest

from hyflex_py import Acceptor, InputError, Kind, Loop, Selector
from hyflex_py.testing import ConformanceError, check_acceptor, check_loop, check_selector
from support.toy import Dice, NoWorse


class Outsider(Selector):
    def select(self, candidates, state):
        return state.rng.choice(state.heuristics)


class GivesIndex(Selector):
    def select(self, candidates, state):
        return 0


class GlobalDice(Selector):
    def select(self, candidates, state):
        return random.choice(candidates)


class NumpyDice(Selector):
    def select(self, candidates, state):
        return candidates[np.random.randint(len(candidates))]


class OwnDice(Selector):
    def select(self, candidates, state):
        return random.SystemRandom().choice(candidates)


class NeverResets(Selector):
    calls = 0

    def select(self, candidates, state):
        self.calls += 1
        return candidates[self.calls // 7 % len(candidates)]


class SharesState(Selector):
    calls = 0

    def select(self, candidates, state):
        SharesState.calls += 1
        return candidates[self.calls // 7 % len(candidates)]


class DividesByCost(Dice):
    def update(self, step):
        self.reward = (step.before - step.after) / step.before


class RootOfCost(Dice):
    def update(self, step):
        self.reward = math.sqrt(step.after)


class NeedsTwo(Selector):
    def select(self, candidates, state):
        return state.rng.sample(candidates, 2)[0]


class GlobalCoin(Acceptor):
    def accept(self, candidate_cost, incumbent_cost, state):
        return random.random() < 0.5


class Ratio(Acceptor):
    def accept(self, candidate_cost, incumbent_cost, state):
        return candidate_cost / incumbent_cost < 1.01


class Overflows(Acceptor):
    def accept(self, candidate_cost, incumbent_cost, state):
        return state.rng.random() < math.exp(incumbent_cost - candidate_cost)


class KeepsRecord(Acceptor):
    record = math.inf

    def accept(self, candidate_cost, incumbent_cost, state):
        self.record = min(self.record, candidate_cost)
        return candidate_cost <= self.record


class Silent(Acceptor):
    def accept(self, candidate_cost, incumbent_cost, state):
        return None


class Wander(Loop):
    default_selector = default_acceptor = None

    def choose(self, search):
        return search.state.rng.choice(search.state.heuristics)

    def run(self, search):
        slot = search.construct()
        while True:
            search.apply(self.choose(search), slot)


class GlobalWander(Wander):
    def choose(self, search):
        return random.choice(search.state.heuristics)


class AssumesMutations(Wander):
    def choose(self, search):
        return search.state.rng.choice(search.of_kind(Kind.MUTATION))


class DemandsMutations(AssumesMutations):
    def run(self, search):
        if not search.of_kind(Kind.MUTATION):
            raise InputError("this loop needs a mutation")
        super().run(search)


class Lazy(Wander):
    def run(self, search):
        return


@pytest.mark.parametrize(
    ("check", "sound"),
    [
        (check_selector, Dice),
        (check_selector, Dice()),
        (check_acceptor, NoWorse),
        (check_loop, Wander),
        (check_loop, DemandsMutations),
    ],
)
def test_a_sound_strategy_passes(check, sound):
    assert check(sound) is None


@pytest.mark.parametrize(
    ("check", "faulty", "message"),
    [
        (check_selector, Outsider, "not one of the candidates"),
        (check_selector, GivesIndex, "chose 0, which is not one of the candidates"),
        (check_selector, GlobalDice, "global randomness of `random`"),
        (check_selector, NumpyDice, "global randomness of `numpy.random`"),
        (check_selector, OwnDice, "two different runs for one seed"),
        (check_selector, NeverResets, "leaks state between runs"),
        (check_selector, SharesState, "state leaks between runs"),
        (check_selector, DividesByCost, "zero.*ZeroDivisionError"),
        (check_selector, RootOfCost, "negative.*ValueError"),
        (check_selector, NeedsTwo, "ValueError"),
        (check_acceptor, GlobalCoin, "global randomness"),
        (check_acceptor, Ratio, "zero.*ZeroDivisionError"),
        (check_acceptor, Overflows, "large costs.*OverflowError"),
        (check_acceptor, KeepsRecord, "leaks state between runs"),
        (check_acceptor, Silent, "returned None"),
        (check_loop, GlobalWander, "global randomness"),
        (check_loop, AssumesMutations, "a pool of ruin-recreate heuristics alone"),
        (check_loop, Lazy, "applied no heuristic"),
    ],
)
def test_a_fault_is_named(check, faulty, message):
    with pytest.raises(ConformanceError, match=message):
        check(faulty)
