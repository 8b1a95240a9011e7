"""The loop `auto` learns each thing that it claims to, on domains where the answer is known."""

import math
from collections import Counter
from itertools import pairwise
from random import Random

import pytest

import hyflex_py
from hyflex_plugins.acceptors.thermostat import Thermostat
from hyflex_plugins.learning import Appraiser, BudgetBandit, Descent, Menu, Reward
from hyflex_plugins.loops.auto import Auto
from hyflex_py import FunctionLLH, Heuristic, Kind, Option, Selector, Step
from support import toy
from support.strategy_rig import ACCEPTORS, SELECTORS, ScriptedDomain, ScriptedRandom, begin

LOCAL_SEARCH, MUTATE, RUIN = Kind.LOCAL_SEARCH, Kind.MUTATION, Kind.RUIN_RECREATE
NO_RESTARTS = "auto:restarts=false"


def add(amount):
    return lambda cost: cost + amount


def now_and_then(chance, gain, loss):
    rng = Random(0)
    return lambda cost: cost - gain if rng.random() < chance else cost + loss


def late(calls):
    return calls[len(calls) // 2 :]


def shares(items):
    counts = Counter(items)
    return Counter({item: count / counts.total() for item, count in counts.items()})


def test_auto_is_the_default_only_where_nothing_is_named():
    def loop(**request):
        return hyflex_py.run(domain=toy.Toy(), max_evals=5, **request).configuration["loop"]["name"]

    assert (loop(), loop(selector="rp"), loop(acceptor="am")) == ("auto", "select", "select")


@pytest.mark.parametrize("selector", SELECTORS)
def test_auto_works_with_every_selector(selector):
    result = hyflex_py.run(domain=toy.Toy(), loop="auto", selector=selector, max_evals=2500)
    assert result.cost == toy.optimum(toy.Toy().example())
    assert len(result.option_uses) > 5


@pytest.mark.parametrize("acceptor", ACCEPTORS)
def test_auto_works_with_every_acceptor(acceptor):
    result = hyflex_py.run(domain=toy.Toy(), loop="auto", acceptor=acceptor, max_evals=2500)
    assert result.cost == toy.optimum(toy.Toy().example())


def test_a_selector_sees_options_as_heuristics_and_hears_what_each_gave_after_its_descent():
    class Spy(Selector):
        def start(self, state):
            self.state, self.steps = state, []

        def select(self, candidates, state):
            assert all(state.heuristics[option.index] is option for option in candidates)
            return next(option for option in candidates if option.name == "kick@0.02+descent")

        def update(self, step):
            self.steps.append(step)

    down = (LOCAL_SEARCH, lambda cost: cost - 7 if cost % 1 == 0 and cost % 2 else cost, 10)
    domain, spy = ScriptedDomain({"kick": (MUTATE, add(5), 3), "down": down}), Spy()
    domain.search(loop="auto:pairs=false,thrifty=false", selector=spy, max_evals=7)
    first = spy.steps[0]
    assert isinstance(first.heuristic, Option) and first.heuristic.base.name == "kick"
    assert (first.before, first.after, first.effort, first.new_best) == (100, 98, 23, True)
    assert first.spent == pytest.approx(3 / 7)
    assert (spy.state.evaluations, spy.state.best_cost) == (7, 96)
    assert spy.state.records[first.heuristic].gain == 4


def test_auto_gives_little_to_useless_slow_and_ruinous_heuristics():
    moves = {
        "good": (RUIN, now_and_then(0.2, 1, 3), 1000),
        "useless": (MUTATE, add(0), 1000),
        "ruinous": (MUTATE, add(1e6), 1000),
        "slow": (RUIN, now_and_then(0.2, 1, 3), 100_000),
        "slow-idler": (LOCAL_SEARCH, add(0), 100_000),
    }
    calls = late(ScriptedDomain(moves).search(loop="auto", max_effort=20_000_000))
    efforts = Counter()
    for call in calls:
        efforts[call.name] += moves[call.name][2]
    assert efforts["good"] / efforts.total() > 0.75


def test_auto_learns_the_intensity():
    def picky(order, context):
        return (toy.bubble if context.intensity == 0.5 else toy.idle)(order, context)[0], 1

    result = hyflex_py.run(
        domain=toy.Toy(example_jobs=150),
        heuristics=[FunctionLLH("picky", RUIN, picky)],
        without=["swap", "reshuffle", "splice", "bubble", "idle"],
        max_evals=2000,
    )
    calls = Counter({use.intensity: use.calls for use in result.option_uses})
    assert calls[0.5] / calls.total() > 0.75


def test_a_heuristic_that_takes_long_is_not_tried_harder():
    calls = ScriptedDomain({"slow": (RUIN, add(1), 100)}).search(loop=NO_RESTARTS, max_effort=5000)
    assert {call.intensity for call in calls} == {0.0, 0.02}
    calls = ScriptedDomain({"quick": (RUIN, add(1), 1)}).search(loop=NO_RESTARTS, max_effort=5000)
    assert {call.intensity for call in calls} == {0, 0.02, 0.1, 0.25, 0.35, 0.5, 0.7, 1}


def test_auto_learns_a_pair_of_which_neither_improves_alone():
    moves = {
        "open": (MUTATE, add(1000.5)),
        "close": (RUIN, lambda cost: cost - 1001.5 if cost % 1 else cost + 1000),
        "noise": (MUTATE, add(1000)),
    }
    domain = ScriptedDomain(moves)
    assert min(call.after for call in domain.search(loop="auto", max_evals=4000)) < -1200
    assert min(call.after for call in domain.search(loop="auto:pairs=false", max_evals=4000)) >= 100


def test_a_short_run_tries_no_pairs():
    moves = {"open": (MUTATE, add(1000.5)), "close": (RUIN, add(1000))}
    calls = ScriptedDomain(moves).search(loop="auto", acceptor="only-improving", max_evals=2000)
    led = [place for place, call in enumerate(calls) if call.before == 1100.5]
    assert 1000 < led[0] < 1100


def test_no_option_descends_in_a_pool_without_local_searches():
    moves = {"kick": (MUTATE, add(1)), "redo": (RUIN, add(1))}
    result = hyflex_py.run(domain=ScriptedDomain(moves), loop="auto", max_evals=200)
    assert {use.descends for use in result.option_uses} == {False}


def test_a_descent_drops_the_local_searches_that_another_makes_needless():
    rng = Random(0)
    settle = (LOCAL_SEARCH, lambda cost: cost // 1 - (cost % 1 and rng.random() < 0.3), 100)
    moves = {"kick": (MUTATE, add(0.5)), "a": settle, "b": settle, "c": settle}

    thrifty, full = (
        100
        - ScriptedDomain(moves)
        .search(loop=f"auto:pairs=false,thrifty={flag}", max_effort=500_000)[-1]
        .after
        for flag in (True, False)
    )
    assert thrifty > 2 * full > 0


def test_auto_leaves_out_a_descent_that_costs_more_than_it_brings():
    moves = {
        "good": (RUIN, now_and_then(0.5, 1, 1), 1000),
        "polish": (LOCAL_SEARCH, add(-0.01), 50_000),
    }
    calls = late(ScriptedDomain(moves).search(loop="auto", max_effort=20_000_000))
    assert 50 * shares(call.name for call in calls)["polish"] < 0.3


def test_a_crossover_cannot_pull_the_trajectory_back_to_its_mate():
    def clone(order, context):
        return list(context.partner), 1

    result = hyflex_py.run(
        domain=toy.Toy(),
        heuristics=[FunctionLLH("clone", Kind.CROSSOVER, clone)],
        without=["splice", "bubble", "idle", "reshuffle"],
        loop="auto:pairs=false",
        acceptor="am",
        max_evals=2000,
        step_log=True,
    )
    steps = zip(result.steps["heuristic"], result.steps["accepted"], strict=True)
    assert {accepted for name, accepted in steps if name == "clone"} == {False}


def test_auto_restarts_only_when_stuck_and_ends_from_the_best():
    stuck = ScriptedDomain({"kick": (MUTATE, add(1))}, later=200).search(
        loop="auto:pairs=false", max_evals=24_000
    )
    restarts = [place for place, call in enumerate(stuck) if call.name == "construct"]
    assert restarts == [pytest.approx(6000, abs=5), pytest.approx(12_000, abs=10)]
    assert (stuck[21_000].before // 100, stuck[-1].before // 100) == (2, 1)


@pytest.mark.parametrize(("change", "calls"), [(-1, 24_000), (1, 4000)])
def test_auto_does_not_restart_while_it_gains_or_in_a_short_run(change, calls):
    made = ScriptedDomain({"kick": (MUTATE, add(change))}).search(loop="auto", max_evals=calls)
    assert "construct" not in {call.name for call in made}


class WithDistance(toy.ToyProblem):
    def distance(self, first, second):
        return sum(one != other for one, other in zip(first, second, strict=True)) / len(first)


class UselessCrossover(WithDistance):
    def heuristics(self):
        swap, _, _, _, idle = super().heuristics()
        return [swap, idle, FunctionLLH("clone", Kind.CROSSOVER, toy.idle)]


class UsefulCrossover(WithDistance):
    def heuristics(self):
        swap, _, splice, _, idle = super().heuristics()
        return [swap, idle, splice]


class NoLocalSearch(WithDistance):
    def heuristics(self):
        swap, _, splice, _, _ = super().heuristics()
        return [swap, splice]


class NoDistance(UsefulCrossover):
    distance = toy.ToyProblem.distance


@pytest.mark.parametrize(
    ("problem", "calls", "most_members"),
    [
        (NoDistance, 30_000, {0}),
        (UsefulCrossover, 6000, {0}),
        (UselessCrossover, 30_000, {4}),
        (UsefulCrossover, 30_000, range(8, 21)),
        (NoLocalSearch, 30_000, range(8, 21)),
    ],
)
def test_a_population_needs_a_distance_and_a_long_run_and_offspring_that_improve(
    problem, calls, most_members
):
    result = hyflex_py.run(domain=toy.variant(problem)(example_jobs=60), max_evals=calls)
    assert max(filter(None, result.gauges.get("members", [])), default=0) in most_members


def test_a_population_makes_mutants_too_and_needs_no_mutation():
    class Unmutated(WithDistance):
        def heuristics(self):
            _, reshuffle, splice, _, idle = super().heuristics()
            return [reshuffle, idle, splice]

    for problem, mutation in ((UsefulCrossover, "swap"), (Unmutated, "reshuffle")):
        result = hyflex_py.run(domain=toy.variant(problem)(example_jobs=60), max_evals=30_000)
        calls = {use.name: sum(use.calls_over_time[10:18]) for use in result.heuristics}
        assert calls[mutation] / (calls[mutation] + calls["splice"]) == pytest.approx(
            0.15, abs=0.04
        )


@pytest.mark.parametrize("budget", [{"max_evals": 1500}, {"max_effort": 8000}])
def test_neither_the_unit_nor_the_sign_of_cost_changes_a_run(budget):
    def history(scale, offset):
        class Scaled(toy.ToyProblem):
            def cost(self, order):
                return scale * super().cost(order)

        class Domain(toy.variant(Scaled)):
            def check(self, instance, solution):
                return hyflex_py.Verdict(scale * super().check(instance, solution).cost)

        domain = Domain(example_jobs=40, offset=offset)
        steps = hyflex_py.run(domain=domain, step_log=True, **budget).steps
        return steps["heuristic"], steps["intensity"][:50], steps["accepted"]

    # Powers of four scale a root exactly.
    assert history(1, 0) == history(4.0**-20, 0) == history(4.0**20, 0) == history(1, -1e6)


@pytest.mark.parametrize("evaluations", [1, 2, 5, 30])
def test_auto_spends_the_smallest_budgets(evaluations):
    assert hyflex_py.run(domain=toy.Toy(), max_evals=evaluations).evaluations == evaluations


def test_a_part_can_be_replaced():
    class NoDescent(Descent):
        def descend(self, slot, incumbent):
            return True

    class Mine(Auto):
        descent_class = NoDescent

    result = hyflex_py.run(domain=toy.Toy(), loop=Mine, step_log=True, max_evals=500)
    chosen = sum(use.calls for use in result.option_uses if use.heuristic == "idle")
    assert result.steps["heuristic"].count("idle") <= chosen + 4


def test_another_menu_sets_the_intensities_and_depths():
    class Eighths(Menu):
        def levels(self, heuristic):
            return tuple(eighth / 8 for eighth in range(1, 7))

    mine = type("Mine", (Auto,), {"menu_class": Eighths})
    steps = hyflex_py.run(domain=toy.Toy(), loop=mine, step_log=True, max_evals=3000).steps
    assert {level * 8 for level in steps["intensity"] if level == level} == {1, 2, 3, 4, 5, 6}


def option(kind, descends):
    return Option.of(0, Heuristic(0, "any", kind), 0.1, descends)


@pytest.mark.parametrize(
    ("chosen", "rewarded"),
    [
        (option(MUTATE, True), True),
        (option(RUIN, False), True),
        (Heuristic(0, "plain", LOCAL_SEARCH), True),
        (option(LOCAL_SEARCH, False), False),
        (option(Kind.CROSSOVER, True), False),
    ],
)
def test_an_option_that_mostly_undoes_a_worsening_is_rewarded_only_for_records(chosen, rewarded):
    appraiser = Appraiser()
    assert appraiser.appraise(Step(chosen, 100, 96), 0.0).record == 1
    recovery = appraiser.appraise(Step(chosen, 101, 97), 0.0)
    assert (recovery.record, recovery.gain > 0) == (0, rewarded)


def test_a_return_to_the_last_record_earns_nothing():
    appraiser, jump_back = Appraiser(), option(MUTATE, False)
    appraiser.appraise(Step(jump_back, 100, 96), 0.0)
    assert appraiser.appraise(Step(jump_back, 99, 96), 0.0) == (0, 0, 0)


def test_a_record_counts_by_the_root_of_its_size():
    appraiser, kick = Appraiser(), option(MUTATE, True)
    appraiser.appraise(Step(kick, 100, 93), 0.0)
    typical = ((7**0.5 + 1) / 2) ** 2
    assert appraiser.appraise(Step(kick, 93, 92), 0.0).record == pytest.approx(typical**-0.5)


def test_a_near_miss_has_promise_and_neither_a_tie_nor_a_far_one_has():
    appraiser = Appraiser()
    appraiser.appraise(Step(option(MUTATE, True), 104, 100), 0.0)

    def reward(worsening, kind=MUTATE, descends=True):
        step = Step(option(kind, descends), 100, 100 + worsening, accepted=False)
        return appraiser.appraise(step, 0.0)

    assert reward(10) == pytest.approx((0.25 * 2.5 / math.e, 0, 0))
    assert reward(10, descends=False).promise == pytest.approx(0.01 * 2.5 / math.e)
    assert reward(0) == reward(1000) == reward(10, Kind.CROSSOVER) == (0, 0, 0)


def test_near_misses_lead_the_bandit_until_gains_contradict_them():
    bandit = BudgetBandit([("near",), ("far",)])
    for _ in range(10):
        bandit.update(0, Reward(1, 0, 0), 1, 0.5)
        bandit.update(1, Reward(0, 0, 0), 1, 0.5)
    near, far = bandit.weights(range(2))
    assert near > 50 * far
    for turn in range(1000):
        bandit.update(0, Reward(1, 0, 0), 1, 0.5)
        bandit.update(1, Reward(*[turn % 10 == 0] * 3), 1, 0.5)
    near, far = bandit.weights(range(2))
    assert far > 50 * near


def test_a_bias_outlasts_evidence_and_many_calls_count_against_an_arm():
    def ratio_of_shares(**settings):
        bandit = BudgetBandit([("cheap",), ("costly",)], greed=1, **settings)
        for turn in range(1500):
            bandit.update(0, Reward(1, 1, 1), 1, 0.0)
            if turn % 5 == 0:
                bandit.update(1, Reward(5, 5, 5), 5, 0.0)
        cheap, costly = bandit.weights(range(2))
        return 5 * costly / cheap

    assert ratio_of_shares() == pytest.approx(1, rel=0.01)
    assert ratio_of_shares(biases={("costly",): 3}) == pytest.approx(3, rel=0.01)
    assert ratio_of_shares(reach=0.5) == pytest.approx((16 / 4) ** 0.5, rel=0.01)


def test_every_crossover_is_followed_by_a_descent():
    result = hyflex_py.run(domain=toy.Toy(), selector="random", loop="auto", max_evals=2500)
    assert {use.descends for use in result.option_uses if use.heuristic == "splice"} == {True}


def test_the_bandit_divides_the_budget_and_not_the_calls():
    bandit, rng, arms = BudgetBandit([("cheap",), ("costly",)]), Random(1), (0, 1)
    spent = [0, 0]
    for _ in range(20_000):
        arm = bandit.draw(arms, rng)
        spent[arm] += (price := (1, 20)[arm])
        bandit.update(arm, Reward(0, 0, 0), price, 0.5)
    assert spent[0] / sum(spent) == pytest.approx(0.5, abs=0.05)


def test_an_untried_arm_inherits_from_its_group():
    bandit = BudgetBandit([(group, arm) for group in "ab" for arm in range(2)])
    for _ in range(50):
        bandit.update(0, Reward(1, 1, 1), 1, 0.5)
        bandit.update(2, Reward(0, 0, 0), 1, 0.5)
    weights = bandit.weights(range(4))
    assert weights[1] > 100 * weights[3] > 0


def largest_accepted_worsening(acceptor, state):
    """The largest of some worsenings that passes with probability 1/e, which is the temperature."""
    return max(rise / 100 for rise in range(2000) if acceptor.accept(1e3 + rise / 100, 1e3, state))


@pytest.mark.parametrize(("drift", "factor"), [(0, 1.25), (1, 0.8), (-1, 1)])
def test_the_thermostat_warms_on_stagnation_cools_on_upward_drift_and_holds_on_progress(
    drift, factor
):
    acceptor = Thermostat(first=0.5)
    state = begin(acceptor, ScriptedRandom(rest=0.36787), progress=0.1)
    for stretch in range(3):
        state.progress += 0.02
        for _ in range(20):
            acceptor.accept(50 + drift * stretch, 54 + drift * stretch, state)
    assert largest_accepted_worsening(acceptor, state) == pytest.approx(
        0.5 * 4 * factor**2, abs=0.011
    )


def test_the_thermostat_cools_to_nothing():
    acceptor = Thermostat(first=1, cooling=0.5)
    state = begin(acceptor, ScriptedRandom(rest=0.36787), progress=0.75)
    acceptor.accept(50, 54, state)
    assert largest_accepted_worsening(acceptor, state) == pytest.approx(2, abs=0.011)
    state.progress = 1.0
    assert largest_accepted_worsening(acceptor, state) == 0


def test_the_thermostat_stays_under_its_ceiling_which_a_restart_moves():
    acceptor = Thermostat(first=100, headroom=2)
    state = begin(acceptor, ScriptedRandom(rest=0.0), progress=0.1)
    walk = [(50, 54), (55, 50), (58, 55), (59, 58), (1005, 1000), (1009, 1005)]
    verdicts = [acceptor.accept(*costs, state) for costs in walk]
    assert verdicts == [True, True, True, False, True, False]


def test_the_thermostat_accepts_no_worsening_at_a_scale_of_zero():
    acceptor = Thermostat()
    state = begin(acceptor, ScriptedRandom(rest=0.0), progress=0.1)
    acceptor.accept(50, 54, state)
    state.step_scale = 0.0
    assert not acceptor.accept(51, 50, state)
    state.step_scale = 1e-9
    assert acceptor.accept(51, 50, state)


@pytest.mark.parametrize("loop", ["auto:pairs=false,restarts=false", "select"])
@pytest.mark.parametrize(("kind", "waits"), [(MUTATE, True), (RUIN, False)])
def test_a_plain_mutation_may_worsen_only_once_new_bests_are_rare(loop, kind, waits):
    rng = Random(0)

    def move(cost):
        return max(cost - 1, 40) if rng.random() < 0.3 else cost + 1

    calls = ScriptedDomain({"move": (kind, move)}).search(loop=loop, max_evals=6000)
    rises = [place for place, pair in enumerate(pairwise(calls)) if pair[1].before > pair[0].before]
    assert (rises[0] >= 59 * 35) == waits and rises[0] < 2200


@pytest.mark.parametrize(("budget", "descends"), [(3000, False), (300_000, True)])
def test_a_ruinous_option_gets_no_descent_while_descents_are_slow(budget, descends):
    moves = {
        **{name: (MUTATE, add(1)) for name in "abc"},
        "ruinous": (MUTATE, add(1000)),
        "down": (LOCAL_SEARCH, lambda cost: 100, 50),
    }
    calls = late(
        ScriptedDomain(moves).search(loop="auto:pairs=false", selector="random", max_effort=budget)
    )
    assert any(call.name == "ruinous" for call in calls)
    assert any(call.name == "down" and call.before > 1000 for call in calls) == descends
