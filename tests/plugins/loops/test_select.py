"""A selector that is named without a loop is in charge of the search."""

import pytest

import hyflex_py
from hyflex_clrp.instance.generator import generate
from hyflex_py import Acceptor, Kind, Selector
from support.strategy_rig import ScriptedDomain
from support.toy import Toy

CLASSIC = ["tsp", "flowshop", "qap", "maxcut", "sat", "binpacking", "knapsack"]


class Recorder(Selector):
    def start(self, state):
        self.offers, self.choices, self.steps = set(), [], []

    def select(self, candidates, state):
        self.offers.add(frozenset(candidate.kind for candidate in candidates))
        self.choices.append(state.rng.choice(candidates))
        return self.choices[-1]

    def update(self, step):
        self.steps.append(step)


class Coin(Acceptor):
    def start(self, state):
        self.verdicts, self.scales = [], []

    def accept(self, candidate_cost, incumbent_cost, state):
        self.verdicts.append((candidate_cost, state.rng.random() < 0.5))
        self.scales.append(state.cost_scale)
        return self.verdicts[-1][1]


def share_in_charge(instance=None, **settings):
    """Check that each choice is free and is answered, and return their share of the effort."""
    selector, acceptor = Recorder(), Coin()
    result = hyflex_py.run(instance, selector=selector, acceptor=acceptor, **settings)
    assert selector.offers == {frozenset(Kind)}
    assert len(selector.choices) - len(selector.steps) in (0, 1)  # The budget may cut the last.
    assert [step.heuristic for step in selector.steps] == selector.choices[: len(selector.steps)]
    assert [step.accepted for step in selector.steps] == [
        verdict for _, verdict in acceptor.verdicts
    ]
    assert [step.after for step in selector.steps] == pytest.approx(
        [cost for cost, _ in acceptor.verdicts]
    )
    return sum(step.effort for step in selector.steps) / result.effort


@pytest.mark.parametrize("pool", ["full", "basic"])
@pytest.mark.parametrize("domain", CLASSIC)
def test_its_choices_hold_nearly_all_the_effort(domain, pool):
    assert share_in_charge(domain=domain, pool=pool, max_effort=3 * 10**7) > 0.9


@pytest.mark.parametrize(
    ("budget", "least"),
    [({"max_evals": 2000}, 0.9), ({"max_effort": 10**7}, 0.5), ({"max_effort": 10**8}, 0.5)],
)
def test_in_routing_they_hold_most_of_it_with_or_without_a_population(budget, least):
    assert share_in_charge(generate(40, 4, pickups=True), **budget) > least


def test_a_long_routing_run_offers_the_options_of_a_population():
    result = hyflex_py.run(generate(20, 3), selector="random", max_effort=10**8)
    intensities = {use.intensity for use in result.option_uses if use.heuristic == "route-exchange"}
    assert (result.configuration["loop"]["name"], len(intensities)) == ("memetic-select", 12)


def test_the_scale_of_costs_is_zero_while_new_bests_come_and_then_follows_their_size():
    domain = ScriptedDomain({"down": (Kind.RUIN_RECREATE, lambda cost: max(cost - 4, 20))})

    class Watching(Coin):
        def accept(self, candidate_cost, incumbent_cost, state):
            self.scales.append(state.cost_scale)
            return True

    domain.search(selector="random", acceptor=(acceptor := Watching()), max_evals=1000)
    assert max(acceptor.scales[:20]) < 0.1
    assert acceptor.scales[60:900] == pytest.approx([0.7 * 4] * 840)


def test_annealing_keeps_up_with_hill_climbing_on_plain_mutations():
    def total(**strategy):
        settings = {
            "domain": Toy(example_jobs=60),
            "without": ["reshuffle", "splice", "bubble", "idle"],
        }
        runs = (
            hyflex_py.run(**settings, **strategy, max_evals=3000, seed=seed) for seed in range(5)
        )
        return sum(run.cost for run in runs)

    climbing = total(loop="flat", selector="random", acceptor="only-improving:equal=true")
    assert total(selector="random", acceptor="sa") < 1.005 * climbing
    assert total(loop="ils", selector="random", acceptor="sa") > 1.01 * climbing
