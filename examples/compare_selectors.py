"""Find out whether a new selector beats uniform choice.

The script defines an epsilon-greedy selector, checks that it keeps the selector's contract, and
compares it with two shipped selectors on generated instances of three domains. It stores the runs
in `epsilon-greedy.sqlite` and writes `report.html`, both in the current folder. If you run it
again, it does only the runs that the store lacks.
"""

import numpy as np
from attrs import define

import hyflex_flowshop
import hyflex_maxcut
import hyflex_qap
from hyflex_py import Heuristic, Selector, State, parameter
from hyflex_py.experiments import Study
from hyflex_py.testing import check_selector

# This is about a tenth of a second a run. A result for a paper needs far more, and more seeds.
MAX_EFFORT = 10**7


@define
class EpsilonGreedy(Selector):
    """Usually chooses the heuristic with the most improvements for each unit of effort."""

    name = "epsilon-greedy"

    epsilon: float = parameter(0.2, "The probability of a uniform choice", at_least=0, at_most=1)

    def select(self, candidates: list[Heuristic], state: State) -> Heuristic:
        def improvement_rate(heuristic: Heuristic) -> float:
            record = state.records[heuristic]
            return (1 + record.improvements) / (1 + record.effort)

        if state.rng.random() < self.epsilon:
            return state.rng.choice(candidates)
        return max(candidates, key=improvement_rate)


def generate_instances() -> dict[str, object]:
    rng = np.random.default_rng(1)
    instances: dict[str, object] = {}
    for size in (50, 70):
        times = rng.integers(1, 100, (size, 20))
        flows, distances = rng.integers(1, 100, (2, size, size))
        vertices = 20 * size
        edges = rng.integers(1, vertices + 1, (5 * vertices, 3))  # Two ends and a weight.
        instances[f"flowshop-{size}"] = hyflex_flowshop.Instance(times)
        instances[f"qap-{size}"] = hyflex_qap.Instance(flows, distances)
        instances[f"maxcut-{size}"] = hyflex_maxcut.Instance(vertices, edges)
    return instances


def main() -> None:
    check_selector(EpsilonGreedy)
    study = Study(
        "epsilon-greedy",
        instances={"objects": generate_instances()},
        loop="auto",
        selectors=[EpsilonGreedy(), "ucb", "random"],
        seeds=3,
        max_effort=MAX_EFFORT,
    )
    study.run()
    report = study.report()
    print(report)
    report.save("report.html")


if __name__ == "__main__":
    main()
