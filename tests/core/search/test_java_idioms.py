"""What a port from Java HyFlex needs of the kernel, on a domain without Java."""

import pytest

from hyflex_py import FunctionLLH, Kind, Loop, PluginError, Verdict
from support.toy import Toy, ToyProblem, solve, variant


def scripted(script, **settings):
    class Script(Loop):
        def run(self, search):
            script(search)

    return solve(loop=Script, **settings)


@pytest.fixture
def spy():
    """A domain whose heuristics note what they were given."""
    seen = []

    def note(order, context):
        seen.append((list(order), context.partner, context.intensity, context.depth))
        return order, 1

    def cross(order, context):
        return list(context.partner), note(order, context)[1]

    class Spy(ToyProblem):
        def heuristics(self):
            return [
                FunctionLLH("shake", Kind.MUTATION, note),
                FunctionLLH("climb", Kind.LOCAL_SEARCH, note, tunable=False),
                FunctionLLH("cross", Kind.CROSSOVER, cross),
            ]

    domain = variant(Spy)
    domain.warm_up = lambda *_: None
    return domain, seen


def test_a_crossover_into_its_partner_still_has_both_parents(spy):
    domain, seen = spy
    costs = []

    def script(search):
        first, second = search.construct(), search.construct()
        costs.extend([first.cost, second.cost])
        step = search.apply(search.state.heuristics[2], first, partner=second, into=second)
        costs.extend([first.cost, second.cost, step.before, step.after])

    scripted(script, domain=domain)
    [(order, partner, *_)] = seen
    assert order != partner and costs == costs[:2] * 3


def test_into_leaves_the_source_alone():
    def script(search):
        source, target = search.construct(), search.construct()
        before, [bubble, _] = search.copy(source), search.of_kind(Kind.LOCAL_SEARCH)
        step = search.apply(bubble, source, into=target)
        assert search.same(source, before) and target.cost == step.after < source.cost

    assert scripted(script).evaluations == 2


def test_a_local_search_takes_the_depth_and_others_the_intensity(spy):
    domain, seen = spy

    def script(search):
        slot, (shake, climb, _) = search.construct(), search.state.heuristics
        assert (shake.tunable, climb.tunable) == (True, False)
        search.apply(shake, slot, 0.1, depth=0.9)
        search.apply(climb, slot, 0.1, depth=0.9)
        search.apply(climb, slot, 0.1)
        search.apply(climb, slot, depth=float("nan"))

    with pytest.raises(PluginError, match="depth must be from 0 to 1"):
        scripted(script, domain=domain)
    assert [call[2:] for call in seen] == [(0.1, 0.9), (0.9, 0.9), (0.1, None)]


def test_time_and_call_records_can_be_read_in_mid_run():
    readings = []

    def script(search):
        state, slot = search.state, search.construct()
        [reshuffle] = search.of_kind(Kind.RUIN_RECREATE)
        for _ in range(3):
            search.apply(reshuffle, slot, 1.0)
            record = state.records[reshuffle]
            readings.append((record.calls, record.effort, state.time_limit, state.elapsed()))

    result = scripted(script, time_limit=600)
    assert [reading[:3] for reading in readings] == [(1, 12, 600), (2, 24, 600), (3, 36, 600)]
    assert 0 < readings[0][3] < readings[2][3] < result.seconds + 1e-6


@pytest.mark.parametrize(("keeps", "last"), [(False, 1.0), (True, 1.0 - 3e-15)])
def test_last_digits_reach_the_trace_only_on_request_and_never_a_strategy(keeps, last):
    class WithRoundingNoise(ToyProblem):
        keeps_last_digits = keeps

        def construct(self, rng):
            return [0]

        def cost(self, order):
            return 1.0 - order[0] * 1e-15

        def heuristics(self):
            return [
                FunctionLLH(
                    "rounding-noise",
                    Kind.MUTATION,
                    lambda solution, _: ([(solution[0] + 1) % 4], 1),
                )
            ]

    class Lenient(Toy):
        problem_class = WithRoundingNoise

        def check(self, instance, solution):
            return Verdict(1.0)

    result = solve(domain=Lenient, loop="flat")
    assert result.trace[-1].cost == pytest.approx(last, abs=2e-16)
    assert result.heuristics[0].improvements == result.heuristics[0].new_bests == 0
