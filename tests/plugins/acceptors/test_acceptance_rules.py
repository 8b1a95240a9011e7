"""Each acceptor against values worked out by hand."""

import pytest

from hyflex_plugins.acceptors.all_moves import AllMoves
from hyflex_plugins.acceptors.great_deluge import GreatDeluge
from hyflex_plugins.acceptors.iteration_limited_threshold import IterationLimitedThreshold
from hyflex_plugins.acceptors.late_acceptance import LateAcceptance
from hyflex_plugins.acceptors.metropolis import Metropolis
from hyflex_plugins.acceptors.naive import NaiveAcceptance
from hyflex_plugins.acceptors.only_improving import OnlyImproving
from hyflex_plugins.acceptors.record_to_record_travel import RecordToRecordTravel
from hyflex_plugins.acceptors.simulated_annealing import SimulatedAnnealing
from support.strategy_rig import ScriptedRandom, begin


def incumbents(acceptor, state, costs, incumbent=100):
    """The incumbent after each candidate."""
    path = []
    for cost in costs:
        if acceptor.accept(cost, incumbent, state):
            incumbent = cost
        path.append(incumbent)
    return path


def test_am_accepts_anything():
    state = begin(acceptor := AllMoves())
    assert incumbents(acceptor, state, [1e9, -5]) == [1e9, -5]


@pytest.mark.parametrize(("draw", "path"), [(0.49, [90, 500]), (0.5, [90, 90])])
def test_na_tosses_a_coin_for_a_worse_result(draw, path):
    state = begin(acceptor := NaiveAcceptance(), ScriptedRandom(draw))
    assert incumbents(acceptor, state, [90, 500]) == path


@pytest.mark.parametrize("shift", [0, -80, -1000])
@pytest.mark.parametrize(("scale", "level"), [(1, 95), (0.2, 83)])
def test_gd_level(shift, scale, level):
    acceptor = GreatDeluge(scale)  # The level is 80 + scale · 20 · 0.75.
    state = begin(acceptor, initial=100 + shift, best=80 + shift, progress=0.25)
    assert acceptor.accept(level + shift, 80 + shift, state)
    assert not acceptor.accept(level + shift + 0.01, 80 + shift, state)
    assert acceptor.accept(200 + shift, 200 + shift, state)


@pytest.mark.parametrize("shift", [0, -80, -1000])
@pytest.mark.parametrize(("scale", "chance"), [(1, 0.3679), (0.5, 0.1353)])
def test_sa_probability(shift, scale, chance):
    acceptor = SimulatedAnnealing(scale)  # T = scale · 20 · 0.25 and Δ = 5: e⁻¹ and e⁻².
    state = begin(acceptor, initial=100 + shift, best=80 + shift, progress=0.75)
    state.rng.queue = [chance - 1e-4, chance + 1e-4]
    assert [acceptor.accept(90 + shift, 85 + shift, state) for _ in range(2)] == [True, False]


@pytest.mark.parametrize(("best", "progress"), [(100, 0.5), (80, 1.0)])
def test_sa_at_a_temperature_of_zero_only_descends(best, progress):
    state = begin(acceptor := SimulatedAnnealing(), best=best, progress=progress)
    assert incumbents(acceptor, state, [101, 99]) == [100, 99]


@pytest.mark.parametrize("equal", [False, True])
def test_only_improving(equal):
    state = begin(acceptor := OnlyImproving(equal))
    assert [acceptor.accept(cost, 0, state) for cost in (-1, 0, 1)] == [True, equal, False]


def test_late_acceptance_compares_with_the_list():
    state = begin(acceptor := LateAcceptance(length=2))
    # The entries met are 100, 100, 90, 95, 90, 94.
    assert incumbents(acceptor, state, [90, 95, 96, 94, 95, 94.5]) == [90, 95, 95, 94, 94, 94]
    state = begin(acceptor)
    # Now 100, 100, 90, 80, 85: an entry is no use once it is only equalled.
    assert incumbents(acceptor, state, [90, 80, 85, 86, 84]) == [90, 80, 85, 85, 84]


def test_late_acceptance_sizes_its_list_by_the_budget():
    state = begin(acceptor := LateAcceptance(share=0.3))
    path = [100]
    for tenths, cost in enumerate([90, 80, 99, 70, 79, 98, 99], start=1):
        state.progress = tenths / 10
        path += incumbents(acceptor, state, [cost], path[-1])
    # Three judgements fall in the share, so the entries met are 100, 100, 100, 90, 80, 99, 70.
    assert path[1:] == [90, 80, 99, 70, 79, 98, 98]


@pytest.mark.parametrize(("best", "limit"), [(200, 230), (-200, -170), (0, 0)])
def test_record_to_record_margin(best, limit):
    acceptor = RecordToRecordTravel(deviation=0.3, final_deviation=0.1)  # 0.15 at three quarters.
    state = begin(acceptor, best=best, progress=0.75)
    assert acceptor.accept(limit - 1e-9, best, state)
    assert not acceptor.accept(limit + 0.01, best, state)


def test_metropolis_takes_its_temperature_from_the_mean_improvement():
    state = begin(acceptor := Metropolis(temperature=0.5))
    assert incumbents(acceptor, state, [100.001, 98, 98, 92]) == [100, 98, 98, 92]
    state.rng.queue = [0.3680, 0.3678]  # The mean is 4, so Δ = 2 passes with e⁻¹ = 0.3679.
    assert incumbents(acceptor, state, [94, 94], 92) == [92, 94]


def test_ailta_loosens_through_its_bests_until_stuck():
    state = begin(acceptor := IterationLimitedThreshold(length=3, patience=2, wait=0))
    assert incumbents(acceptor, state, [90, 80, 70]) == [90, 80, 70]
    # The threshold is 80 for two worse results, then 90, and never 100.
    assert incumbents(acceptor, state, [85, 85, 85], 70) == [70, 70, 85]
    assert not acceptor.stuck
    assert incumbents(acceptor, state, [95, 95, 95], 85) == [85, 85, 85]
    assert acceptor.stuck
    assert incumbents(acceptor, state, [60, 75, 70], 85) == [60, 60, 70]
    assert not acceptor.stuck


def test_ailta_waits_before_each_worsening():
    state = begin(acceptor := IterationLimitedThreshold(wait=2))
    assert incumbents(acceptor, state, [50, 60, 60, 60, 70, 70, 70]) == [50, 50, 50, 60, 60, 60, 70]
