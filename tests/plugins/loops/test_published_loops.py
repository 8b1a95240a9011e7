"""Each loop from the literature follows its published rule, on scripted domains."""

import itertools
from collections import Counter

import pytest

from hyflex_plugins.acceptors.cooling_threshold import CoolingThreshold
from hyflex_plugins.loops.luby_restarts import luby_sequence
from hyflex_plugins.loops.sequence_based import _scaled
from hyflex_py import Kind
from support.strategy_rig import ScriptedDomain, ScriptedRandom, begin

LOCAL_SEARCH, MUTATE, RUIN = Kind.LOCAL_SEARCH, Kind.MUTATION, Kind.RUIN_RECREATE
TENTHS = {tenth / 10 for tenth in range(11)}


def add(amount):
    return lambda cost: cost + amount


def late_shares(calls):
    late = Counter(call.name for call in calls[len(calls) // 2 :])
    return Counter({name: count / late.total() for name, count in late.items()})


@pytest.mark.parametrize("loop", ["ts-ils", "ea-ils", "sshh", "transformed"])
def test_these_loops_use_no_crossover(loop):
    domain = ScriptedDomain({"kick": (MUTATE, add(1)), "cross": (Kind.CROSSOVER, add(-1))})
    assert {call.name for call in domain.search(loop=loop, max_evals=200)} == {"kick"}


def test_ts_ils_learns_the_kind_of_perturbation_that_finds_bests():
    calls = ScriptedDomain({"bad": (MUTATE, add(50)), "good": (RUIN, add(-1))}).search(
        loop="ts-ils", max_evals=1000
    )
    assert late_shares(calls)["good"] > 0.95
    assert {call.intensity for call in calls} == TENTHS


@pytest.mark.parametrize("loop", ["ts-ils", "ea-ils"])
def test_the_markov_descent_stops_at_the_first_failure(loop):
    down = (LOCAL_SEARCH, lambda cost: max(cost - 1, 100))
    calls = ScriptedDomain({"kick": (MUTATE, add(2)), "down": down, "twin": down}).search(
        loop=loop, max_evals=300
    )
    failures = [after for one, after in itertools.pairwise(calls) if one.before == one.after]
    assert len(failures) > 30
    assert {call.name for call in failures} == {"kick"}


def test_ts_ils_learns_which_local_search_to_begin_with():
    moves = {
        "kick": (MUTATE, add(0.5)),
        "idle": (LOCAL_SEARCH, add(0)),
        "down": (LOCAL_SEARCH, lambda c: c // 1 - (c % 1 > 0)),
    }
    calls = ScriptedDomain(moves).search(loop="ts-ils", max_evals=3000)
    firsts = [after for one, after in itertools.pairwise(calls) if one.name == "kick"]
    assert late_shares(firsts)["down"] > 0.9


def test_ea_ils_repeats_a_chain_while_it_finds_bests_and_keeps_to_its_settings():
    moves = {"good": (RUIN, add(-1)), "bad": (MUTATE, add(50)), "idle": (LOCAL_SEARCH, add(0))}
    calls = ScriptedDomain(moves).search(loop="ea-ils", max_evals=600)
    assert late_shares(calls)["bad"] == 0
    assert {call.intensity for call in calls if call.name == "good"} == {
        t for t in TENTHS if t <= 0.6
    }
    assert {call.intensity for call in calls if call.name == "idle"} == {0.5, 0.6, 0.7}


def test_sshh_learns_a_sequence_of_which_no_single_step_improves():
    moves = {
        "open": (MUTATE, lambda cost: cost + 1000.5),
        "close": (RUIN, lambda cost: cost - 1001.5 if cost % 1 else cost + 1000),
        "noise": (MUTATE, add(1000)),
    }
    calls = ScriptedDomain(moves).search(loop="sshh", max_evals=6000)
    assert late_shares(calls)["noise"] < 0.05
    assert calls[-1].before < 1100 - 2000


def test_sshh_accepts_within_a_threshold_of_the_best_which_falls_to_nothing():
    calls = ScriptedDomain({"up": (MUTATE, add(10))}).search(loop="sshh:fall=0", max_evals=50)
    assert calls[-1].before >= 120 and min(call.before for call in calls[20:]) == 120
    assert _scaled(30, 0.0325) == pytest.approx(0.003)
    assert _scaled(30, -250) == 30


def test_lubys_sequence():
    assert list(itertools.islice(luby_sequence(), 15)) == [
        1,
        1,
        2,
        1,
        1,
        2,
        4,
        1,
        1,
        2,
        1,
        1,
        2,
        4,
        8,
    ]


def test_luby_goes_back_after_a_chain_without_gain_and_ends_a_chain_at_a_gain():
    calls = ScriptedDomain({"up": (MUTATE, add(1))}).search(loop="luby", max_evals=12)
    assert [call.before - 100 for call in calls] == [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 2, 3]
    over_the_hill = {100: 105, 105: 90, 90: 95, 95: 96, 96: 97}
    calls = ScriptedDomain({"go": (MUTATE, over_the_hill.get)}).search(
        loop="luby:unit=3", max_evals=6
    )
    assert [call.before for call in calls] == [100, 105, 90, 95, 96, 90]


def test_transformed_gives_a_quick_heuristic_the_effort_of_a_slow_one():
    domain = ScriptedDomain({"quick": (MUTATE, add(0), 10), "slow": (LOCAL_SEARCH, add(0), 100)})
    calls = domain.search(loop="transformed:effort=100", max_evals=11000)
    assert late_shares(calls)["quick"] == pytest.approx(10 / 11, abs=0.02)
    intensities = Counter(call.intensity for call in calls if call.name == "quick")
    assert intensities.keys() == {0.05, 0.1, 0.2, 0.3, 0.5}
    assert intensities[0.05] / intensities.total() == pytest.approx(4 / 9, abs=0.05)


def test_each_transformation_can_be_turned_off():
    domain = ScriptedDomain({"quick": (MUTATE, add(1), 10), "slow": (LOCAL_SEARCH, add(0), 100)})
    calls = domain.search(
        loop="transformed:effort=0,intensities=false", acceptor="am", max_evals=2000
    )
    assert late_shares(calls)["quick"] == pytest.approx(0.5, abs=0.06)
    assert {call.intensity for call in calls} == {0.5}
    assert all(one.after == after.before for one, after in itertools.pairwise(calls))


@pytest.mark.parametrize(("form", "highest"), [("record", 94), ("step", 96)])
def test_the_cooling_threshold_is_a_falling_number_of_mean_gains(form, highest):
    acceptor = CoolingThreshold(form=form, first=8, last=0.5)
    state = begin(acceptor, best=90.0, progress=0.5)  # τ is 2.
    assert not acceptor.accept(92.5, 92, state)
    assert acceptor.accept(99, 100, state) and acceptor.accept(96, 99, state)  # μ is 2.
    assert acceptor.accept(highest, 92, state)
    assert not acceptor.accept(highest + 0.1, 92, state)


def test_the_cooling_threshold_as_metropolis():
    acceptor = CoolingThreshold(form="metropolis", first=1, last=1)
    state = begin(acceptor, ScriptedRandom(rest=0.36))
    assert acceptor.accept(98, 100, state)
    assert acceptor.accept(100, 98, state)  # exp(−1) is 0.368.
    assert not acceptor.accept(100.1, 98, state)
