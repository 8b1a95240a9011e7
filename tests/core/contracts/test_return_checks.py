"""A heuristic that does not return `(solution, effort)` is named, with the cause."""

import math

import numpy as np
import pytest

import hyflex_py
from hyflex_py import FunctionLLH, Kind, PluginError, Problem, ProblemDomain, Verdict
from hyflex_py.testing import ConformanceError, check_domain

FORGOT = "its solution without an effort"
STARTS = {
    "list": lambda: [5, 6, 7],
    "set": lambda: {5, 6},
    "pair of numbers": lambda: (5, 6),
    "list of two": lambda: [5, 6],
    "order and cost": lambda: ([5, 6, 7], 18),
    "pair of pairs": lambda: ((5, 6), (7, 8)),
    "point and cost": lambda: ((5, 6), 11.0),
    "point": lambda: np.array([5.0, 6.0]),
    "dictionary": lambda: {"order": [5], "cost": 5},
}


def domain_with(start, answer, sound_calls=0):
    """Its cost accepts anything, so that only the kernel can notice."""

    class Indifferent(Problem):
        calls = 0

        def heuristics(self):
            return [FunctionLLH("careless", Kind.MUTATION, self.careless)]

        def careless(self, solution, context):
            self.calls += 1
            return (solution, 2) if self.calls <= sound_calls else answer(self.copy(solution))

        def construct(self, rng):
            return start()

        def cost(self, solution):
            return 1

        def save(self, solution):
            return {"saved": True}

        def load(self, data):
            return start()

    class Domain(ProblemDomain):
        name = "indifferent"

        def read(self, path):
            return 0

        def example(self):
            return 0

        def prepare(self, instance, pool, rng):
            return Indifferent()

        def check(self, instance, solution):
            return Verdict(1, [] if solution else ["nothing is saved"])

    return Domain


def run(domain):
    return hyflex_py.run(domain=domain, loop="flat", max_evals=10)


@pytest.mark.parametrize("sound_calls", [0, 5])
@pytest.mark.parametrize("start", STARTS)
def test_a_forgotten_effort_is_named_whatever_the_solution(start, sound_calls):
    with pytest.raises(PluginError, match=f"^heuristic 'careless' returned {FORGOT}") as caught:
        run(domain_with(STARTS[start], lambda solution: solution, sound_calls))
    assert (caught.value.result is not None) == bool(sound_calls)


@pytest.mark.parametrize("effort", [0, 3, 2.5, np.int32(3), True])
@pytest.mark.parametrize("start", STARTS)
def test_a_right_answer_passes_whatever_the_solution(start, effort):
    result = run(domain_with(STARTS[start], lambda solution: (solution, effort)))
    assert result.effort == 10 * max(1, int(effort))


def test_a_solution_that_is_a_pair_by_chance_may_grow():
    assert run(domain_with(lambda: ((1,), (2,)), lambda routes: ((*routes, (3,)), 1))).effort == 10


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: None, "None. It must end with `return solution, effort`"),
        (lambda solution: (4, solution), "its effort first and its solution second"),
        (lambda solution: (solution, 1, 18), r"\(\[5, 6, 7\], 1, 18\), which is not a pair"),
        (lambda _: 4, "4, which is not a pair"),
        (lambda solution: (solution, None), "None as its effort"),
        (lambda solution: (solution, "3"), "'3' as its effort"),
        (lambda solution: (solution, -2), "-2 as its effort"),
        (lambda solution: (solution, math.nan), "nan as its effort"),
        (lambda solution: (solution, math.inf), "inf as its effort"),
    ],
)
def test_other_wrong_answers_are_told_apart(answer, cause):
    message = f"^heuristic 'careless' returned {cause}"
    for sound_calls in (0, 5):
        with pytest.raises(PluginError, match=message):
            run(domain_with(STARTS["list"], answer, sound_calls))
    with pytest.raises(ConformanceError, match=message):
        check_domain(domain_with(STARTS["list"], answer))


def test_a_solution_of_none_is_named():
    with pytest.raises(PluginError, match="returned None as its solution"):
        run(domain_with(STARTS["list"], lambda solution: (solution.sort(), 1)))
