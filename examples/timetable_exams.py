"""Add a problem of your own: timetable exams so that no student has two at once.

A domain consists of two classes. The `ProblemDomain` supplies instances and checks solutions, and
the `Problem` builds solutions and offers the low-level heuristics. Every strategy then runs on it.

The instance is a list of enrolments, each being the exams that one student sits. A solution gives
each exam a period, and its cost is the number of clashes: pairs of one student's exams that share
a period.
"""

from itertools import combinations
from pathlib import Path
from random import Random

import hyflex_py
from hyflex_py import Context, FunctionLLH, InputError, Kind, Problem, ProblemDomain, Verdict
from hyflex_py.files import read_text

EXAMS, PERIODS = 40, 8

Enrolments = list[list[int]]
Timetable = list[int]  # The period of each exam.


class TimetablingProblem(Problem):
    def __init__(self, enrolments: Enrolments) -> None:
        # For each exam, the other exams that its students sit, once for each such student.
        self.conflicts: list[list[int]] = [[] for _ in range(EXAMS)]
        for exams in enrolments:
            for first, second in combinations(exams, 2):
                self.conflicts[first].append(second)
                self.conflicts[second].append(first)

    def heuristics(self) -> list[FunctionLLH]:
        return [
            FunctionLLH("random-periods", Kind.MUTATION, self.random_periods),
            FunctionLLH("min-conflicts", Kind.LOCAL_SEARCH, self.min_conflicts),
        ]

    def construct(self, rng: Random) -> Timetable:
        return [rng.randrange(PERIODS) for _ in range(EXAMS)]

    def cost(self, timetable: Timetable) -> int:
        return sum(self.clashes(timetable, exam, timetable[exam]) for exam in range(EXAMS)) // 2

    def copy(self, timetable: Timetable, spare: Timetable | None = None) -> Timetable:
        return list(timetable)

    def save(self, timetable: Timetable) -> dict:
        return {"periods": list(timetable)}

    def load(self, data: dict) -> Timetable:
        return list(data["periods"])

    def clashes(self, timetable: Timetable, exam: int, period: int) -> int:
        """Count the clashes that this exam would have in this period."""
        return sum(timetable[other] == period for other in self.conflicts[exam])

    # A heuristic returns the changed solution and its effort, a count of the work that it did.

    def random_periods(self, timetable: Timetable, context: Context) -> tuple[Timetable, int]:
        """Move 1 to 8 exams to random periods, more of them at a higher intensity."""
        count = 1 + round(7 * context.intensity)
        for exam in context.rng.sample(range(EXAMS), count):
            timetable[exam] = context.rng.randrange(PERIODS)
        return timetable, count

    def min_conflicts(self, timetable: Timetable, context: Context) -> tuple[Timetable, int]:
        """Move each exam in turn to a period with the fewest clashes, breaking ties at random."""
        for exam in context.rng.sample(range(EXAMS), EXAMS):
            periods = context.rng.sample(range(PERIODS), PERIODS)
            timetable[exam] = min(periods, key=lambda period: self.clashes(timetable, exam, period))
        return timetable, EXAMS * PERIODS


class Timetabling(ProblemDomain):
    """Exam timetabling. Each line of a file lists one student's exams, numbered from 0."""

    name = "timetabling"

    def read(self, path: Path) -> Enrolments:
        enrolments = []
        for number, line in enumerate(read_text(path).splitlines(), start=1):
            if not all(word.isdecimal() and int(word) < EXAMS for word in line.split()):
                raise InputError(f"{path}, line {number}: expected exams from 0 to {EXAMS - 1}")
            enrolments.append(sorted({int(word) for word in line.split()}))
        return enrolments

    def example(self) -> Enrolments:
        rng = Random(1)
        return [rng.sample(range(EXAMS), 4) for _ in range(70)]

    def prepare(self, enrolments: Enrolments, pool: str, rng: Random) -> TimetablingProblem:
        return TimetablingProblem(enrolments)

    def check(self, enrolments: Enrolments, solution: dict) -> Verdict:
        """Count the clashes again from the enrolments, with none of the search's code."""
        periods = solution.get("periods", [])
        if len(periods) != EXAMS or not set(periods) <= set(range(PERIODS)):
            return Verdict(float("nan"), [f"each of the {EXAMS} exams needs a valid period"])
        pairs = [pair for exams in enrolments for pair in combinations(exams, 2)]
        return Verdict(sum(periods[first] == periods[second] for first, second in pairs), [])


def main() -> None:
    # With no instance, the domain's example is solved. With no strategy, the loop `auto` runs.
    result = hyflex_py.run(domain=Timetabling, max_evals=5000, target_cost=0)
    print(f"The first timetable had {result.trace[0].cost:g} clashes.")
    print(f"The best has {result.cost:g}, after {result.evaluations} evaluations.")
    for period in range(PERIODS):
        exams = [exam for exam in range(EXAMS) if result.solution["periods"][exam] == period]
        print(f"  Period {period + 1}: exams {', '.join(map(str, exams))}")


if __name__ == "__main__":
    main()
