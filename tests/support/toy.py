"""A plain-Python domain and strategies for tests. Import them, or pass this file as a plugin.

The task is to order jobs so that the sum of their finishing times is least. Shortest first is
optimal, so every instance has a known optimum.
"""

from itertools import accumulate
from random import Random

from attrs import frozen

from hyflex_py import (
    Acceptor,
    FunctionLLH,
    InputError,
    Kind,
    Problem,
    ProblemDomain,
    Selector,
    Table,
    Verdict,
    parameter,
    run,
)
from hyflex_py.files import read_text

FILE = __file__


def optimum(lengths):
    return sum(accumulate(sorted(lengths)))


def swap(order, context):
    first, second = (context.rng.randrange(len(order)) for _ in range(2))
    order[first], order[second] = order[second], order[first]
    return order, 1


def reshuffle(order, context):
    tail = order[int((1 - context.intensity) * len(order)) :]
    context.rng.shuffle(tail)
    return order[: len(order) - len(tail)] + tail, len(tail)


def splice(order, context):
    head = order[: context.rng.randrange(len(order))]
    return head + [job for job in context.partner if job not in head], len(order)


def bubble(order, context):
    """Swap the first two neighbours that are out of order."""
    lengths = context.problem.lengths
    for position in range(1, len(order)):
        if lengths[order[position - 1]] > lengths[order[position]]:
            order[position - 1], order[position] = order[position], order[position - 1]
            return order, position
    return order, len(order)


def idle(order, context):
    return order, 1


class ToyProblem(Problem):
    def __init__(self, lengths, offset):
        self.lengths = lengths
        self.offset = offset

    def heuristics(self):
        return [
            FunctionLLH("swap", Kind.MUTATION, swap),
            FunctionLLH("reshuffle", Kind.RUIN_RECREATE, reshuffle),
            FunctionLLH("splice", Kind.CROSSOVER, splice),
            FunctionLLH("bubble", Kind.LOCAL_SEARCH, bubble),
            FunctionLLH("idle", Kind.LOCAL_SEARCH, idle),
        ]

    def construct(self, rng):
        return rng.sample(range(len(self.lengths)), len(self.lengths))

    def cost(self, order):
        return self.offset + sum(accumulate(self.lengths[job] for job in order))

    def copy(self, order, spare=None):
        return list(order)

    def save(self, order):
        return {"order": list(order)}

    def load(self, data):
        return list(data["order"])


@frozen
class Toy(ProblemDomain):
    """Order jobs so that they finish early. A file lists their lengths."""

    name = "toy"
    problem_class = ToyProblem

    example_jobs: int = parameter(12, "Jobs in the built-in example", at_least=1)
    offset: float = parameter(0.0, "Added to every cost")

    @classmethod
    def recognises(cls, source):
        return 5 if str(source).endswith(".toy") else 0

    def read(self, path):
        words = read_text(path).split()
        if not words or not all(word.isdecimal() for word in words):
            raise InputError(f"{path}: expected whole numbers")
        return tuple(map(int, words))

    def example(self):
        return tuple(Random(0).sample(range(1, 10 * self.example_jobs), self.example_jobs))

    def prepare(self, instance, pool, rng):
        return self.problem_class(instance, self.offset)

    def check(self, instance, solution):
        order = solution.get("order")
        whole = isinstance(order, list) and all(type(job) is int for job in order)
        if not whole or sorted(order) != list(range(len(instance))):
            return Verdict(float("nan"), ["the order must hold each job once"])
        waiting = range(len(order), 0, -1)
        total = sum(count * instance[job] for count, job in zip(waiting, order, strict=True))
        return Verdict(self.offset + total)

    def paper_budget(self, instance):
        return 10 * len(instance)

    def describe(self, instance, solution):
        return [Table("Jobs", ("job", "length"), [(j, instance[j]) for j in solution["order"]])]


class Dice(Selector):
    """Chooses uniformly."""

    name = "dice"

    def select(self, candidates, state):
        return state.rng.choice(candidates)


class NoWorse(Acceptor):
    """Accepts what is no worse."""

    name = "no-worse"

    def accept(self, candidate_cost, incumbent_cost, state):
        return candidate_cost <= incumbent_cost


def solve(instance=None, **settings):
    """`run` on this domain with these strategies, for 300 evaluations unless told otherwise."""
    defaults = {"domain": Toy, "selector": Dice, "acceptor": NoWorse, "max_evals": 300}
    return run(instance, **{**defaults, **settings})


def variant(problem_class):
    """This domain with another `Problem`."""
    return type("Variant", (Toy,), {"problem_class": problem_class})
