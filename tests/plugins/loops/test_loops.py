from collections import Counter
from itertools import pairwise

import pytest

import hyflex_py
from hyflex_py import Acceptor, Kind, Selector
from support import toy
from support.strategy_rig import LOOPS, ScriptedDomain

LOCAL_SEARCH, MUTATE, CROSS = Kind.LOCAL_SEARCH, Kind.MUTATION, Kind.CROSSOVER
IDLE = (LOCAL_SEARCH, lambda cost: cost)


class First(Selector):
    def start(self, state):
        self.heard = []

    def select(self, candidates, state):
        return candidates[0]

    def update(self, step):
        self.heard.append((step.heuristic.name, step.accepted))

    def perturbed(self):
        self.heard.append("perturbed")


class Never(Acceptor):
    def start(self, state):
        self.judged = []

    def accept(self, candidate_cost, incumbent_cost, state):
        self.judged.append((candidate_cost, incumbent_cost))
        return False


def names(calls):
    return [call.name for call in calls]


def starts(calls, name):
    return [call.before for call in calls if call.name == name]


@pytest.mark.parametrize("loop", LOOPS)
def test_a_loop_sorts_the_toy_jobs(loop):
    result = hyflex_py.run(domain=toy.Toy(offset=-5000), loop=loop, max_evals=3000)
    assert result.cost == toy.optimum(toy.Toy().example()) - 5000


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("only", ["swap", "reshuffle", "splice", "bubble", "idle"])
def test_a_loop_spends_its_budget_with_a_pool_of_one(loop, only):
    without = {"swap", "reshuffle", "splice", "bubble", "idle"} - {only}
    result = hyflex_py.run(domain=toy.Toy(), loop=loop, without=without, max_evals=200)
    assert result.evaluations == 200


def test_ils_mutates_only_when_all_local_searches_fail_and_bounds_the_repeats():
    down = (LOCAL_SEARCH, lambda cost: max(cost - 1, 99))
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 1), "idle": IDLE, "down": down})
    calls = domain.search(loop="ils:patience=1", selector=(selector := First()), max_evals=8)
    assert names(calls) == ["idle", "idle", "down", "idle", "idle", "down", "kick", "idle"]
    assert selector.heard[-3:] == [("down", True), "perturbed", ("idle", True)]


def test_the_papers_loop_judges_mutations_and_descends_only_from_those_that_pass():
    class Second(Never):
        def accept(self, candidate_cost, incumbent_cost, state):
            super().accept(candidate_cost, incumbent_cost, state)
            return len(self.judged) == 2

    down = (LOCAL_SEARCH, lambda cost: cost - cost % 10)
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 25), "down": down}, first=103)
    calls = domain.search(loop="paper-ils", acceptor=(acceptor := Second()), max_evals=8)
    assert names(calls) == ["down", "down", "kick", "kick", "down", "down", "kick", "kick"]
    # The worse local optimum, 120, stands unjudged.
    assert acceptor.judged == [(125, 100), (125, 100), (145, 120), (145, 120)]


def test_the_papers_loop_keeps_a_mutation_that_is_no_worse():
    domain = ScriptedDomain({"lucky": (MUTATE, lambda cost: cost - 1)}, first=9)
    calls = domain.search(loop="paper-ils", acceptor=Never(), max_evals=3)
    assert starts(calls, "lucky") == [9, 8, 7]


def test_ils_judges_local_optima_and_returns_to_the_incumbent():
    down = (LOCAL_SEARCH, lambda cost: cost - cost % 10)
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 25), "down": down}, first=103)
    calls = domain.search(loop="ils", acceptor=(acceptor := Never()), max_evals=9)
    assert acceptor.judged == [(120, 100), (120, 100)]
    assert starts(calls, "kick") == [100, 100, 100]


def test_ils_keeps_a_better_result_whatever_the_acceptor_says():
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost - 1)})
    assert starts(domain.search(loop="ils", acceptor=Never(), max_evals=3), "kick") == [100, 99, 98]


def test_ils_perturbs_uniformly_with_every_other_kind():
    kinds = (MUTATE, Kind.RUIN_RECREATE, CROSS)
    domain = ScriptedDomain({kind.value: (kind, lambda cost: cost) for kind in kinds})
    counts = Counter(names(domain.search(loop="ils", max_evals=900)))
    assert [counts[kind.value] for kind in kinds] == pytest.approx([300] * 3, abs=50)


def test_flat_judges_each_step_and_tells_the_selector():
    domain, selector = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 1)}), First()
    calls = domain.search(loop="flat", selector=selector, acceptor=Never(), max_evals=2)
    assert (starts(calls, "kick"), selector.heard) == ([100, 100], [("kick", False)] * 2)
    calls = domain.search(loop="flat", selector=selector, acceptor="am", max_evals=2)
    assert (starts(calls, "kick"), selector.heard) == ([100, 101], [("kick", True)] * 2)


def test_fair_share_tries_every_option_once_but_no_crossover():
    worse = lambda cost: cost + 1  # noqa: E731
    domain = ScriptedDomain(
        {"a": (MUTATE, worse), "b": (Kind.RUIN_RECREATE, worse), "x": (CROSS, worse)}
    )
    calls = domain.search(loop="fair-share:restart=false", max_evals=200)
    assert sorted(names(calls[:3])) == ["a", "b", "construct"]
    assert "x" not in names(calls)


def test_fair_share_evens_out_options_that_bring_nothing_by_their_effort():
    domain = ScriptedDomain(
        {"cheap": (MUTATE, lambda c: c, 1), "costly": (MUTATE, lambda c: c, 16)}
    )
    counts = Counter(names(domain.search(loop="fair-share:restart=false", max_evals=3000)))
    # Calls grow as 1 / (calls · effort), so they settle in the ratio √16.
    assert counts["cheap"] / counts["costly"] == pytest.approx(4, rel=0.15)


def test_fair_share_favours_new_solutions_over_returns_to_the_same():
    domain = ScriptedDomain(
        {"new": (MUTATE, lambda cost: cost - 1), "same": (MUTATE, lambda c: c)}, later=1e6
    )
    counts = Counter(names(domain.search(loop="fair-share:restart=false", max_evals=1000)))
    # The weights are about 1 and 1 / calls, so the latter has about √(2 · 1000) calls.
    assert counts["same"] == pytest.approx(45, abs=15)


def test_fair_share_descends_until_every_local_search_has_failed():
    down = (LOCAL_SEARCH, lambda cost: max(cost - 1, 97))
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 2), "idle": IDLE, "down": down})
    calls = domain.search(loop="fair-share:restart=false", max_evals=200)
    ends = [place for place, call in enumerate(calls) if call.name in ("kick", "construct")][1:]
    assert len(ends) > 10
    for end in ends:
        last = {(call.name, call.before) for call in calls[end - 2 : end]}
        assert last == {("idle", 97), ("down", 97)}


def test_fair_share_restarts_when_its_wait_outgrows_its_patience():
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 1)}, later=200)
    calls = domain.search(loop="fair-share", max_evals=110)
    # Nothing improves, so it restarts at the first n with n · n / 110 > 1, which is 11.
    assert set(starts(calls[:11], "kick")) == {100}
    assert calls[11].name == "construct"
    assert set(starts(calls[12:], "kick")) == {200}


def test_lean_gihh_favours_and_intensifies_what_finds_bests():
    domain = ScriptedDomain(
        {"good": (MUTATE, lambda cost: cost - 1), "bad": (MUTATE, lambda cost: cost + 5)}
    )
    calls = domain.search(loop="lean-gihh", max_evals=500)
    good = [call.intensity for call in calls if call.name == "good"]
    assert len(good) > 450
    assert good[:2] == pytest.approx([0.2, 0.2025])
    assert good[-1] == 1.0
    assert {call.intensity for call in calls if call.name == "bad"} == {0.2}


def test_lean_gihh_learns_a_relay_whose_first_step_worsens():
    moves = {
        "up": (MUTATE, lambda cost: cost + 1001 if cost % 2 == 0 else cost),
        "down": (LOCAL_SEARCH, lambda cost: cost - 1003 if cost % 2 else cost),
        **{f"idle{number}": IDLE for number in range(4)},
    }
    calls = ScriptedDomain(moves).search(loop="lean-gihh:phase=20,restart_until=0", max_evals=3000)
    pairs = Counter(pairwise(names(calls[2000:])))
    # Blind pairing would give 1000 / 36 of them.
    assert pairs["up", "down"] > 300


def test_lean_gihh_crosses_with_recent_bests():
    calls = ScriptedDomain({"x": (CROSS, lambda cost: cost - 1)}).search(
        loop="lean-gihh", max_evals=200
    )
    ages = [call.partner - call.before for call in calls[100:]]
    # Each best replaces one of five partners, so a partner is on average four bests old.
    assert min(ages) == 0
    assert sum(ages) / len(ages) == pytest.approx(4, abs=1.5)


def test_lean_gihh_restarts_in_the_first_half_then_returns_to_its_best_attempt():
    domain = ScriptedDomain({"kick": (MUTATE, lambda cost: cost + 1)}, later=200)
    calls = domain.search(loop="lean-gihh:patience=2", max_evals=60)
    # Five thresholds of two worse results each make an attempt of ten.
    assert [place for place, name in enumerate(names(calls)) if name == "construct"] == [10, 21]
    assert set(starts(calls[11:30], "kick")) == {200}
    assert set(starts(calls[30:], "kick")) <= {100, 101}  # A relay's follower starts at 101.


@pytest.mark.parametrize("loop", ["fair-share", "lean-gihh"])
def test_a_loop_with_its_own_rules_refuses_a_selector(loop):
    with pytest.raises(hyflex_py.InputError, match="takes no selector"):
        hyflex_py.run(domain=toy.Toy(), loop=loop, selector="rp", max_evals=1)


def test_memetic_anneals_each_initial_member_and_has_more_of_them_on_a_larger_budget():
    moves = {"anneal": (Kind.RUIN_RECREATE, lambda cost: cost), "cross": (CROSS, lambda cost: cost)}
    assert "construct" not in names(ScriptedDomain(moves).search(loop="memetic", max_evals=500))
    calls = ScriptedDomain(moves).search(loop="memetic", max_evals=2400)
    # The square root of 2400 / 6 is 20, and the first member is the run's own start.
    assert names(calls).count("construct") == 19
    first, second = [index for index, name in enumerate(names(calls)) if name == "construct"][:2]
    intensities = [call.intensity for call in calls[first + 1 : second]]
    assert intensities == sorted(intensities, reverse=True)
    assert (intensities[0], intensities[-1]) == (1.0, pytest.approx(0.0, abs=0.05))
    assert names(calls).index("cross") == pytest.approx(0.45 * 2400, abs=2)


class ScriptedWithDistance(ScriptedDomain):
    def distance(self, first, second):
        return abs(first - second) / 1000


@pytest.mark.parametrize(("radius", "kept_apart"), [(0.5, True), (0, False)])
def test_memetic_keeps_near_copies_of_the_best_from_taking_over(radius, kept_apart):
    # The members cost 0 and 1000. Offspring of the better one cost 1, and the other's no less.
    moves = {"cross": (CROSS, lambda cost: cost + 1), "idle": IDLE}
    loop = f"memetic:population=2,radius={radius}"
    calls = ScriptedWithDistance(moves, first=0.0, later=1000.0).search(loop=loop, max_evals=2000)
    parents = starts(calls, "cross")[100:900]
    assert set(parents) == ({0, 1000} if kept_apart else {0, 1})


def test_memetic_tells_the_selector_whether_an_offspring_joined_the_population():
    for function, joins in ((lambda cost: cost - 1, True), (lambda cost: cost + 1, False)):
        selector = First()
        moves = {"mutate": (MUTATE, function), "idle": IDLE}
        ScriptedDomain(moves).search(loop="memetic", selector=selector, max_evals=50)
        assert set(selector.heard) == {("mutate", joins)}


MEMETIC_POOL = {
    "anneal": (Kind.RUIN_RECREATE, lambda cost: cost),
    "cross": (CROSS, lambda cost: cost + 2),
    "idle": IDLE,
}


def test_memetic_ils_is_ils_on_a_count_of_evaluations():
    calls = ScriptedDomain(MEMETIC_POOL).search(loop="memetic-ils", acceptor="na", max_evals=3000)
    assert calls == ScriptedDomain(MEMETIC_POOL).search(loop="ils", acceptor="na", max_evals=3000)


def test_memetic_ils_asks_the_acceptor_throughout_a_budget_too_small_for_a_population():
    calls = ScriptedDomain(MEMETIC_POOL).search(
        loop="memetic-ils", acceptor=(never := Never()), max_effort=400
    )
    assert "construct" not in names(calls)
    assert len(never.judged) == pytest.approx(200, abs=5)


def test_memetic_ils_leaves_the_descent_to_the_selector_and_its_end_to_the_acceptor():
    moves = MEMETIC_POOL | {"idle": (LOCAL_SEARCH, lambda cost: min(cost, 101))}
    selector, acceptor = First(), Never()
    calls = ScriptedDomain(moves).search(
        loop="memetic-ils:crossover=1", selector=selector, acceptor=acceptor, max_effort=2400
    )
    assert names(calls).count("construct") == 19
    assert selector.heard[:4] == ["perturbed", ("idle", True), ("idle", True), "perturbed"]
    assert set(acceptor.judged) == {(101, 100)}


@pytest.mark.parametrize(("acceptor", "parents"), [("am", {0, 2}), ("only-improving", {0, 1000})])
def test_memetic_ils_inserts_only_an_accepted_offspring(acceptor, parents):
    # The initial members cost 0 and 1000, and an offspring costs 2 more than its parent.
    calls = ScriptedWithDistance(MEMETIC_POOL, first=0.0, later=1000.0).search(
        loop="memetic-ils:population=2,radius=0", acceptor=acceptor, max_effort=2000
    )
    assert set(starts(calls, "cross")[100:]) == parents


@pytest.mark.parametrize("only", ["swap", "reshuffle", "splice", "bubble", "idle"])
def test_memetic_ils_reproduces_with_a_pool_of_one(only):
    without = {"swap", "reshuffle", "splice", "bubble", "idle"} - {only}
    result = hyflex_py.run(
        domain=toy.Toy(), loop="memetic-ils", without=without, max_evals=1500, time_limit=600
    )
    assert result.evaluations == 1500
