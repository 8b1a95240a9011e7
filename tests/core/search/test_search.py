"""What a loop can do with a `Search`."""

import pytest

from hyflex_py import FunctionLLH, InputError, Kind, Loop, PluginError
from support.toy import Dice, solve


def drive(script, **settings):
    """Run a function as the loop, on jobs of lengths 3, 2, 1 in that order, which costs 14."""

    class Scripted(Loop):
        def run(self, search):
            named = {heuristic.name: heuristic for heuristic in search.state.heuristics}
            seen.append(script(search, named))

    seen = []
    result = solve((3, 2, 1), loop=Scripted, initial={"order": [0, 1, 2]}, **settings)
    return seen[0], result


def test_copies_are_independent_and_comparable():
    def script(search, named):
        original = search.construct()
        duplicate = search.copy(original)
        same_at_first = search.same(original, duplicate)
        search.apply(named["bubble"], duplicate)
        changed = (original.cost, duplicate.cost, search.same(original, duplicate))
        search.copy(duplicate, into=original)
        return same_at_first, changed, search.same(original, search.best())

    assert drive(script)[0] == (True, (14, 13, False), True)


def test_only_the_first_construction_is_free():
    _, result = drive(lambda search, _: [search.construct() for _ in range(51)])
    assert result.evaluations == 50
    assert result.cost == 10  # Among 50 draws of 6 orders is the best, which the kernel keeps.


def test_a_step_tells_what_happened():
    step, _ = drive(lambda search, named: search.apply(named["bubble"], search.construct()))
    assert (step.before, step.after, step.effort, step.new_best) == (14, 13, 1, True)
    assert step.improved and step.improvement_rate == 1 / 14


def test_a_crossover_gets_the_intensity_and_never_itself_as_partner():
    calls = []

    def spy(order, context):
        calls.append((context.intensity, list(context.partner), context.partner is order))
        return order, 0

    def script(search, named):
        slot = search.construct()
        search.apply(named["bubble"], search.copy(slot))
        search.apply(named["spy"], slot)
        return search.apply(named["spy"], slot, intensity=0.9, partner=slot)

    step, _ = drive(script, heuristics=[FunctionLLH("spy", Kind.CROSSOVER, spy, 0.25)])
    assert calls == [(0.25, [1, 0, 2], False), (0.9, [0, 1, 2], False)]
    assert step.effort == 1  # Never 0, so that strategies may divide by it.


def test_a_loop_with_its_own_rule_has_no_selector():
    class SelfMade(Loop):
        default_selector = None

        def run(self, search):
            search.select(search.state.heuristics)

    with pytest.raises(InputError, match="takes no selector"):
        solve(loop=SelfMade, selector=Dice)
    with pytest.raises(PluginError, match="its default_selector is None"):
        solve(loop=SelfMade, selector=None)
