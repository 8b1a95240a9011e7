"""Each of the paper's selectors against values worked out by hand."""

import math
from itertools import permutations
from random import Random

import pytest
from pytest import approx

from hyflex_plugins.selectors.ant_system import AntSystem
from hyflex_plugins.selectors.fitness_rate_rank import FitnessRateRank
from hyflex_plugins.selectors.fitness_rate_rank_tabu import FitnessRateRankTabu
from hyflex_plugins.selectors.pairwise_ant_system import PairwiseAntSystem
from hyflex_plugins.selectors.particle_swarm import ParticleSwarm
from hyflex_plugins.selectors.quantum_inspired import QuantumInspired
from hyflex_plugins.selectors.quantum_inspired_tabu import QuantumInspiredTabu
from hyflex_plugins.selectors.random_permutation import RandomPermutation
from hyflex_plugins.selectors.random_permutation_tabu import RandomPermutationTabu
from support.strategy_rig import POOL, A, B, C, ScriptedRandom, begin, gain, shares


@pytest.mark.parametrize("cls", [RandomPermutation, RandomPermutationTabu])
def test_each_heuristic_joins_a_round_by_an_even_chance(cls):
    # A and C join, and the second of those goes first. Then nobody joins, and B is drawn.
    state = begin(selector := cls())
    state.rng.queue = [0.49, 0.5, 0.1, 0.9, 0.0, 0.5, 0.5, 0.5, 0.4]
    assert [selector.select(POOL, state) for _ in range(3)] == [C, A, B]


def test_rp_with_certainty_deals_whole_permutations_and_all_of_them():
    state = begin(selector := RandomPermutation(probability=1), Random(1))
    rounds = {tuple(selector.select(POOL, state) for _ in POOL) for _ in range(100)}
    assert rounds == set(permutations(POOL))


@pytest.mark.parametrize(
    ("cls", "repeats"),
    [
        (RandomPermutationTabu, False),
        (FitnessRateRankTabu, False),
        (QuantumInspiredTabu, False),
        (RandomPermutation, True),
        (FitnessRateRank, True),
        (QuantumInspired, True),
    ],
)
def test_only_tabu_variants_never_retry_a_failure_on_the_same_solution(cls, repeats):
    state = begin(selector := cls(), Random(1))
    outcomes, failed, repeated = Random(2), set(), False
    for _ in range(300):
        heuristic = selector.select(POOL, state)
        repeated |= heuristic in failed
        improves = len(failed) == 2 or outcomes.random() < 0.3
        selector.update(gain(heuristic, float(improves)))
        failed = set() if improves else failed | {heuristic}
    assert repeated is repeats


@pytest.mark.parametrize("cls", [FitnessRateRank, QuantumInspired, AntSystem, ParticleSwarm])
def test_probabilities_start_at_a_half_or_with_the_untried(cls):
    begin(selector := cls())
    assert selector.probabilities(POOL) == [math.inf if cls is FitnessRateRank else 0.5] * 3


def test_frr_mab_ranks_decays_and_adds_the_bonus():
    state = begin(selector := FitnessRateRank(decay=0.5, exploration=0.5))
    selector.learn(POOL, [gain(A, 1), gain(A, 2), gain(B, 2), gain(C)], state)
    # Rewards 0.03, 0.02, 0 decay to 0.03, 0.01, 0, so FRR is 0.75, 0.25, 0. The bonus is
    # 0.5 √(2 ln 4 / uses): 0.5887 for two uses and 0.8326 for one. The scores' mean is 1.0846.
    scores = [1.3387, 1.0826, 0.8326]
    assert selector.probabilities(POOL) == approx([s / 2.1692 for s in scores], abs=1e-4)


def test_frr_mab_puts_first_a_heuristic_that_has_left_the_window():
    state = begin(selector := FitnessRateRank(window=2, exploration=0))
    selector.learn(POOL, [gain(B, 50), gain(A, 1), gain(C)], state)
    assert selector.probabilities(POOL) == [1.0, math.inf, 0.0]
    assert selector.select(POOL, state) is B


def test_qs_rotates_the_bits_that_differ_from_the_best_round():
    state = begin(selector := QuantumInspired(rotation=1 / 3), ScriptedRandom(0.5), progress=0.5)
    selector.learn(POOL, [gain(A, 1, new_best=True), gain(C)], state)
    assert selector.probabilities(POOL) == [0.5] * 3
    selector.learn(POOL, [gain(B), gain(C)], state)
    # The turn is 0.5 · 60° · 0.5 = 15°, from 45°: sin² 60° = 0.75 and sin² 30° = 0.25.
    assert selector.probabilities(POOL) == approx([0.75, 0.25, 0.5])


def test_qs_keeps_off_the_poles_and_leaves_alone_what_was_not_offered():
    state = begin(selector := QuantumInspired(floor=0.1), ScriptedRandom(0.9))
    selector.learn(POOL, [gain(A, 1, new_best=True), gain(C)], state)
    for _ in range(20):
        selector.learn((A, B), [gain(B)], state)
    assert selector.probabilities(POOL) == approx([0.9, 0.1, 0.5])


def test_as_lays_improvement_per_effort_after_evaporating():
    state = begin(selector := AntSystem(evaporation=0.5))
    selector.learn(POOL, [gain(A, 4, effort=2), gain(B, 4, effort=8), gain(C)], state)
    # Deposits 0.02 and 0.005 scale to 1 and 0.25, on trails of 0.25: 1.25, 0.5, 0.25, of mean 2/3.
    assert selector.probabilities(POOL) == approx([0.9375, 0.375, 0.1875])


def test_as_returns_to_equal_trails_when_nothing_improves():
    state = begin(selector := AntSystem(evaporation=0.5))
    selector.learn(POOL, [gain(A, 4)], state)
    for _ in range(2000):  # Enough halvings to underflow.
        selector.learn(POOL, [gain(A)], state)
    assert selector.probabilities(POOL) == approx([0.5] * 3)


def test_as2_lays_on_the_pair_that_skips_a_failure():
    state = begin(selector := PairwiseAntSystem(evaporation=0.5, floor=0))
    for step in (gain(A, 4, effort=2), gain(B, effort=50), gain(C, 4, effort=6)):
        selector.update(step)
    # Start → a gets 0.04 / 2, scaled to 1, and a → c gets 0.04 / (2 + 6), scaled to 0.25.
    # The third step ends the round, which halves every trail.
    selector.update(gain(A))
    assert shares(selector, state) == approx([2 / 7, 2 / 7, 3 / 7], abs=1e-3)
    selector.update(gain(B))
    assert shares(selector, state) == approx([1 / 3] * 3, abs=1e-3)
    selector.perturbed()
    assert shares(selector, state) == approx([0.6, 0.2, 0.2], abs=1e-3)


def test_as2_evaporates_once_a_round_and_keeps_a_floor():
    state = begin(selector := PairwiseAntSystem(evaporation=0.5, floor=0.25))
    for heuristic in POOL:
        selector.update(gain(heuristic))
    selector.perturbed()
    selector.update(gain(A, 1))
    selector.perturbed()
    # Trails 1.25, 0.25, 0.25 normalise to 15/14, 3/14, 3/14, and the floor lifts the two to 1/4.
    assert shares(selector, state) == approx([30 / 44, 7 / 44, 7 / 44], abs=1e-3)


def test_ps_follows_the_velocity_update():
    selector = ParticleSwarm(inertia=0.5, cognitive=0.2, social=0.2, max_speed=1, memory=1)
    state = begin(selector, ScriptedRandom(0.5))
    selector.learn(POOL, [gain(A, 2), gain(B)], state)
    # Both bests are (1, 0, 0.5), so v = 2 · 0.2 · 0.5 · (0.5, -0.5, 0). The mean stays 0.5.
    assert selector.probabilities(POOL) == approx([0.6, 0.4, 0.5])
    selector.learn(POOL, [gain(B, 1), gain(A)], state)
    # The personal best is now (0, 1, 0.5). For a, v = 0.05 + 0.1 · -0.6 + 0.1 · 0.4 = 0.03.
    assert selector.probabilities(POOL) == approx([0.63, 0.37, 0.5])


def test_ps_clamps_speed_and_position():
    state = begin(selector := ParticleSwarm(max_speed=0.2), ScriptedRandom(0.9))
    selector.learn(POOL, [gain(A, 2), gain(B)], state)
    assert selector.probabilities(POOL) == approx([0.7, 0.3, 0.5])
    for _ in range(2):
        selector.learn(POOL, [gain(B)], state)
    assert selector.probabilities(POOL) == approx([1.0, 0.0, 0.5])
