"""Each check passes a sound domain or heuristic, and fails on one with the fault."""

import random

import pytest

from hyflex_py import FunctionLLH, Kind, Verdict
from hyflex_py.testing import ConformanceError, check_domain, check_heuristic
from support.toy import Toy, ToyProblem, bubble, swap, variant


class ShallowCopy(ToyProblem):
    def copy(self, order, spare=None):
        return order


class StaleSpare(ToyProblem):
    def copy(self, order, spare=None):
        return list(order) if spare is None else spare


class StaleCost(ToyProblem):
    """Caches by the first job, so misses a change to the others."""

    def cost(self, order):
        return vars(self).setdefault(f"cost{order[0]}", super().cost(order))


class GlobalStart(ToyProblem):
    def construct(self, rng):
        return super().construct(random)


class SavesSet(ToyProblem):
    def save(self, order):
        return {"order": set(order)}


class LoadsBackwards(ToyProblem):
    def load(self, data):
        return data["order"][::-1]


class NeverFeasible(ToyProblem):
    def feasible(self, order):
        return False


class Twins(ToyProblem):
    def heuristics(self):
        return super().heuristics() * 2


class Remembers(Toy):
    def prepare(self, instance, pool, rng):
        vars(self)["runs"] = vars(self).get("runs", 0) + 1
        rng.getrandbits(32 * self.runs)
        return super().prepare(instance, pool, rng)


class AcceptsAnything(Toy):
    def check(self, instance, solution):
        return Verdict(0)


class RaisesOnEmpty(Toy):
    def check(self, instance, solution):
        return super().check(instance, {"order": solution["order"]})


class ForgetsSign(Toy):
    maximise = True


@pytest.mark.parametrize("offset", [0, -1e6])
def test_a_sound_domain_passes(offset):
    assert check_domain(Toy, offset=offset) is None


def test_a_domain_is_checked_on_the_given_instance():
    assert check_domain(Toy(), (3, 1, 2), steps=2) is None
    with pytest.raises(ConformanceError, match="TypeError"):
        check_domain(Toy(), ("three", 1, 2), steps=2)


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (variant(ShallowCopy), "shallow copy"),
        (variant(StaleSpare), "not the same as its original"),
        (variant(StaleCost), "wrong cached cost"),
        (variant(GlobalStart), "global randomness"),
        (variant(SavesSet), "as JSON"),
        (variant(LoadsBackwards), "does not undo"),
        (variant(NeverFeasible), "no feasible solution"),
        (variant(Twins), "distinct names"),
        (Remembers, "leaks state between runs"),
        (AcceptsAnything, "passes an empty solution"),
        (RaisesOnEmpty, "empty solution, raised KeyError"),
        (ForgetsSign, "wrong cached cost"),
    ],
)
def test_a_domains_fault_is_named(faulty, message):
    with pytest.raises(ConformanceError, match=message):
        check_domain(faulty)


def test_a_sound_heuristic_passes():
    assert check_heuristic(FunctionLLH("mine", Kind.LOCAL_SEARCH, bubble), Toy) is None


def global_shuffle(order, context):
    random.shuffle(order)
    return order, 1


def spoil_partner(order, context):
    context.partner.reverse()
    return order, 1


@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        (Kind.LOCAL_SEARCH, swap, "'mine' is a local search, but worsened"),
        (Kind.MUTATION, global_shuffle, "global randomness"),
        (Kind.MUTATION, lambda order, context: (order[1:], 1), "each job once"),
        (Kind.MUTATION, lambda order, context: (order, None), "None as its effort"),
        (Kind.MUTATION, lambda order, context: (order, 1 // context.intensity), "ZeroDivision"),
        (Kind.CROSSOVER, spoil_partner, "the partner"),
        (Kind.CROSSOVER, lambda order, context: (context.partner, 1), "the partner"),
    ],
)
def test_a_heuristics_fault_is_named(kind, function, message):
    with pytest.raises(ConformanceError, match=message):
        check_heuristic(FunctionLLH("mine", kind, function), Toy)


def test_a_heuristic_needs_a_domain():
    with pytest.raises(ConformanceError, match="names no `domains`"):
        check_heuristic(FunctionLLH("mine", Kind.MUTATION, swap))
