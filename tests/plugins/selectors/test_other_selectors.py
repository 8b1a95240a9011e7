"""The selectors from outside the paper against values worked out by hand."""

from collections import Counter
from random import Random

import pytest
from pytest import approx

from hyflex_plugins.selectors.adaptive_pursuit import AdaptivePursuit
from hyflex_plugins.selectors.choice_function import ChoiceFunction
from hyflex_plugins.selectors.q_learning import QLearning
from hyflex_plugins.selectors.roulette_wheel import RouletteWheel
from hyflex_plugins.selectors.thompson_sampling import ThompsonSampling
from hyflex_plugins.selectors.uniform import UniformRandom
from hyflex_plugins.selectors.upper_confidence_bound import UpperConfidenceBound
from support.strategy_rig import POOL, A, B, C, ScriptedRandom, begin, gain, shares


def test_random_is_uniform():
    state = begin(selector := UniformRandom())
    assert shares(selector, state, (A, C)) == [0.5, 0.5]


@pytest.mark.parametrize(("gained", "effort"), [(1, 1), (50, 1), (0.001, 700)])
def test_choice_function_turns_to_the_unused_as_failures_mount(gained, effort):
    state = begin(selector := ChoiceFunction())
    selector.update(gain(A, gained, effort=effort))
    # In any units f₁(a) is 1. After n failures it is 0.99 · 0.98 ··· (1 - n / 100), φ is
    # 0.99 - n / 100, and b has waited n + 1 steps. n = 6: 0.93 · 0.8068 = 0.75 beats 0.07 · 7.
    # n = 7: 0.92 · 0.7503 = 0.69 beats 0.08 · 8. n = 8: 0.91 · 0.6903 = 0.63 loses to 0.09 · 9.
    chosen = []
    for _ in range(9):
        chosen.append(selector.select((A, B), state))
        selector.update(gain(A, effort=effort))
    assert chosen == [A] * 8 + [B]


def test_choice_function_remembers_what_improved_after_what():
    state = begin(selector := ChoiceFunction())
    for step in (gain(B, 1), gain(A), gain(C, 1), gain(A)):
        selector.update(step)
    # b and c have f₁ = 1 and b has waited longer, but f₂(a, c) = 1 where f₂(a, b) = 0.
    assert selector.select(POOL, state) is C
    selector.update(gain(A))
    selector.perturbed()
    assert selector.select(POOL, state) is B


def test_choice_function_holds_a_worsening_against_a_heuristic():
    state = begin(selector := ChoiceFunction())
    for step in (gain(C, 1), gain(A, -1), gain(B)):
        selector.update(step)
    assert selector.select((A, B), state) is B


@pytest.mark.parametrize(("draw", "chosen"), [(0.21, A), (0.22, B), (0.78, B), (0.79, C)])
def test_adaptive_pursuit_moves_towards_its_targets(draw, chosen):
    selector = AdaptivePursuit(pursuit=0.5, exploration=0.3)
    state = begin(selector, ScriptedRandom(draw))
    selector.update(gain(B, 1))
    # Halfway from 1/3 each to (0.1, 0.8, 0.1) is (0.2167, 0.5667, 0.2167).
    assert selector.select(POOL, state) is chosen


def test_adaptive_pursuit_changes_leader_as_quality_fades():
    state = begin(
        selector := AdaptivePursuit(adaptation=0.5, pursuit=1, exploration=0), ScriptedRandom(0.5)
    )
    selector.update(gain(A, 10))  # Quality 0.5.
    selector.update(gain(B, 3.6))  # A reward of 3.6 / 9, so quality 0.2.
    leaders = []
    for _ in range(3):
        leaders.append(selector.select(POOL, state))
        selector.update(gain(A))
    assert leaders == [A, A, B]  # 0.5, 0.25, 0.125.


@pytest.mark.parametrize(
    ("step", "weight"),
    [
        (gain(A, 1, new_best=True), 8),
        (gain(A, 1), 4),
        (gain(A, -1), 2),
        (gain(A, -1, accepted=False), 0.5),
        (gain(A), 0.5),
    ],
)
def test_roulette_averages_weight_and_score(step, weight):
    state = begin(selector := RouletteWheel(decay=0.5, best=15, better=7, accepted=3, rejected=0))
    selector.update(step)
    assert shares(selector, state)[0] == approx(weight / (weight + 2), abs=1e-3)


@pytest.mark.parametrize(("exploration", "chosen"), [(1.11, A), (1.12, B)])
def test_ucb_weighs_mean_against_bonus(exploration, chosen):
    state = begin(selector := UpperConfidenceBound(exploration=exploration))
    for step in (gain(A, 1), gain(A), gain(A), gain(A), gain(B)):
        selector.update(step)
    # With √(2 ln 5) = 1.794, a scores 1 + 0.897 C and b scores 1.794 C. They meet at C = 1.115.
    assert selector.select((A, B), state) is chosen
    assert selector.select(POOL, state) is C


def test_ucb_retries_what_has_left_the_window():
    state = begin(selector := UpperConfidenceBound(window=2, exploration=0))
    for step in (gain(B), gain(A, 1), gain(C)):
        selector.update(step)
    assert selector.select(POOL, state) is B


@pytest.mark.parametrize(("window", "share"), [(200, 0.9762), (5, 0.5)])
def test_thompson_chooses_about_as_often_as_the_posterior_says_it_is_best(window, share):
    state = begin(selector := ThompsonSampling(window=window), Random(1))
    for step in [gain(A, 1)] * 3 + [gain(A)] + [gain(B)] * 4 + [gain(C)] * 5:
        selector.update(step)
    # For X ~ Beta(4, 2) and Y ~ Beta(1, 5), P(X < Y) = E (1 - X)⁵ = 720 / 30240 = 0.0238. A
    # window of 5 holds only c's steps. The approximation gives Φ(3.045 / 1.782) = 0.956.
    counts = Counter(selector.select((A, B), state) for _ in range(4000))
    assert counts[A] / 4000 == approx(share, abs=0.03)


def test_q_learning_passes_value_back_to_the_step_before():
    state = begin(
        selector := QLearning(learning_rate=0.5, discount=0.5, epsilon=0), ScriptedRandom(0.0)
    )

    def episode(*steps):
        for step in steps:
            selector.select(POOL, state)
            selector.update(step)
        selector.perturbed()

    episode(gain(B), gain(C, 10))  # Q(b failed, c) = 0.5 · 1.
    assert selector.select(POOL, state) is A  # All tie at the start.
    episode(gain(B), gain(A))  # Q(start, b) = 0.5 · 0.5 · 0.5 = 0.125.
    assert selector.select(POOL, state) is B
    episode(gain(C, 0.24 * 9))  # Q(start, c) = 0.5 · 0.24.
    assert selector.select(POOL, state) is B
    episode(gain(A, 0.26 * 8.1))  # Q(start, a) = 0.5 · 0.26.
    assert selector.select(POOL, state) is A


def test_q_learning_explores_with_probability_epsilon():
    state = begin(selector := QLearning(epsilon=0.2))
    selector.update(gain(A, 1))
    selector.perturbed()
    state.rng.queue = [0.21, 0.19, 0.9]
    assert [selector.select(POOL, state) for _ in range(2)] == [A, C]
