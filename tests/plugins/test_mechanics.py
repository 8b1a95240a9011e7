import pytest
from attrs import define

from hyflex_plugins.mechanics import Credit, Peak, Rounds, Tabu, Window, highest, normalised, spin
from hyflex_py import Selector
from support.strategy_rig import POOL, A, B, C, ScriptedRandom, begin, gain


@pytest.mark.parametrize(("draw", "chosen"), [(0.0, B), (0.24, B), (0.25, C), (1 - 2**-53, C)])
def test_spin_divides_the_unit_interval_by_weight(draw, chosen):
    assert spin(POOL, [0.0, 1.0, 3.0], ScriptedRandom(draw)) is chosen


def test_spin_is_uniform_without_weights():
    assert [spin(POOL, [0, 0, 0], ScriptedRandom(draw)) for draw in (0.1, 0.5, 0.9)] == [A, B, C]


def test_highest_draws_only_among_the_tied():
    assert highest(POOL, [-3, -1, -2], ScriptedRandom()) is B
    assert [highest(POOL, [2, 1, 2], ScriptedRandom(draw)) for draw in (0.4, 0.6)] == [A, C]


def test_normalised_weights_have_a_mean_of_a_half():
    assert normalised([1, 3]) == [0.25, 0.75]
    assert normalised([0, 0]) == [0.5, 0.5]


@define
class Fixed(Rounds):
    def start(self, state):
        super().start(state)
        self.rounds = []

    def probabilities(self, candidates):
        return [{A: 0.3, B: 0.0, C: 0.9}[heuristic] for heuristic in candidates]

    def learn(self, offered, steps, state):
        self.rounds.append((list(offered), [step.heuristic for step in steps]))


def play(selector, state, count, candidates=POOL):
    chosen = []
    for _ in range(count):
        chosen.append(selector.select(candidates, state))
        selector.update(gain(chosen[-1]))
    return chosen


def test_a_round_runs_in_falling_probability_and_is_learned_when_over():
    state = begin(selector := Fixed(), ScriptedRandom(0.2))
    assert play(selector, state, 2) == [C, A]
    assert selector.rounds == []
    assert play(selector, state, 1) == [C]
    assert selector.rounds == [([A, B, C], [C, A])]


def test_the_floor_lets_a_heuristic_of_probability_zero_join():
    state = begin(selector := Fixed(floor=0.05), ScriptedRandom(0.04))
    assert play(selector, state, 3) == [C, A, B]


def test_an_empty_round_draws_one_in_proportion():
    state = begin(selector := Fixed())
    state.rng.queue = [0.95, 0.95, 0.95, 0.24]  # A holds 0.3 / 1.2 of the wheel.
    assert play(selector, state, 1) == [A]


def test_a_member_that_is_no_longer_a_candidate_is_skipped():
    state = begin(selector := Fixed())
    assert play(selector, state, 1) + play(selector, state, 1, (B, C)) == [C, B]


def test_a_perturbation_ends_the_round():
    state = begin(selector := Fixed())
    play(selector, state, 1)
    selector.perturbed()
    assert play(selector, state, 1) == [C]
    assert selector.rounds == [([A, B, C], [C])]


class First(Selector):
    def select(self, candidates, state):
        return candidates[0]


class FirstAllowed(Tabu, First):
    pass


def test_a_failed_heuristic_is_tabu_until_all_are():
    state = begin(selector := FirstAllowed())
    assert play(selector, state, 5) == [A, B, C, A, B]


@pytest.mark.parametrize(
    ("step", "following"),
    [(gain(B, 1), A), (gain(B, -1), A), (gain(B, -1, accepted=False), C), (gain(B), C)],
)
def test_tabu_is_lifted_only_by_a_change_in_cost_that_is_kept(step, following):
    state = begin(selector := FirstAllowed())
    selector.update(gain(A))
    selector.update(step)
    assert selector.select(POOL, state) is following


def test_a_heuristic_that_worsened_is_tabu_until_a_perturbation():
    state = begin(selector := FirstAllowed())
    selector.update(gain(A, -1))
    assert selector.select(POOL, state) is B
    selector.perturbed()
    assert selector.select(POOL, state) is A


def test_a_window_forgets_its_oldest_step():
    window = Window(2, POOL)
    for heuristic, reward in [(A, 1.0), (A, 2.0), (C, 4.0)]:
        window.add(heuristic, reward)
    assert (len(window), window.uses, window.rewards) == (2, [1, 0, 1], [2.0, 0.0, 4.0])


def test_a_window_leaves_no_rounding_error():
    window = Window(2, POOL)
    for reward in (0.1, 0.2, 0.0, 0.0):  # 0.1 + 0.2 - 0.1 - 0.2 is above 0 in floating point.
        window.add(A, reward)
    assert window.rewards[0] == 0.0


def test_a_peak_scales_and_fades():
    assert list(map(Peak().scale, [0, 8, 2, -1, 16])) == [0, 1, 0.25, 0, 1]
    assert list(map(Peak(fading=0.5).scale, [8, 1, 1, 1])) == [1, 0.25, 0.5, 1]


def test_credit_is_gain_per_effort():
    steps = [gain(A, 10), gain(A, -5), gain(B, 9, effort=4)]
    # The peak of 10 has faded to 9 by the second improvement.
    assert list(map(Credit().reward, steps)) == pytest.approx([1, 0, 0.25])
