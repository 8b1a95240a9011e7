"""How `memetic` paces a heuristic that the domain recommends for annealing."""

import pytest

import hyflex_py
from hyflex_py import FunctionLLH, Kind
from support.toy import ToyProblem, reshuffle, variant


def steps_of(calls_to_anneal, evaluations, **settings):
    class Recommending(ToyProblem):
        def heuristics(self):
            anneal = FunctionLLH(
                "anneal", Kind.RUIN_RECREATE, reshuffle, calls_to_anneal=calls_to_anneal
            )
            return [*super().heuristics(), anneal]

    log = hyflex_py.run(
        domain=variant(Recommending),
        loop="memetic",
        max_evals=evaluations,
        step_log=True,
        **settings,
    ).steps
    return list(zip(log["heuristic"], log["intensity"], strict=True))


def intensities(steps, name):
    return [intensity for heuristic, intensity in steps if heuristic == name]


def test_a_single_solution_is_cooled_by_the_recommended_heuristic_to_zero_and_then_polished():
    steps = steps_of(1000, 1000)
    cooling, polishing = intensities(steps, "anneal")[4:], intensities(steps, "reshuffle")
    assert cooling == sorted(cooling, reverse=True) and (cooling[0], cooling[-1]) == (1, 0)
    assert (len(cooling), len(polishing)) == pytest.approx((750, 220), abs=10)
    assert max(polishing) == pytest.approx(0.3) and not intensities(steps, "construct")


def test_without_other_ruin_recreate_heuristics_the_recommended_one_gets_their_share():
    assert len(intensities(steps_of(1000, 1000, without="reshuffle"), "anneal")) > 960


def test_a_quick_annealing_leaves_room_for_several_members():
    assert len(intensities(steps_of(30, 1000), "construct")) == 17


def test_with_too_few_steps_nothing_is_heated():
    steps = steps_of(1000, 25)
    assert {*intensities(steps, "anneal"), *intensities(steps, "reshuffle")} == {0}


def test_a_users_heuristic_replaces_the_domains_of_that_name(caplog):
    calls = []
    own = FunctionLLH("anneal", Kind.MUTATION, lambda order, _: (order, calls.append(1) or 1))
    assert len(intensities(steps_of(1000, 300, heuristics=[own]), "anneal")) == len(calls) > 0
    assert "Your heuristic 'anneal' replaces" in caplog.text
