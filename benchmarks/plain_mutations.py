"""Compares a selector and an acceptor with hill climbing, on domains that have only mutations.

    python benchmarks/plain_mutations.py --selector random --acceptor sa

Hill climbing draws a mutation uniformly, and keeps every result that is no worse. Each seed has an
instance of its own. The table gives the mean excess over hill climbing, with its standard error.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from numba import njit

import hyflex_py
from hyflex_py import Context, FunctionLLH, Kind, Problem, ProblemDomain, Verdict

HILL_CLIMBING = {"loop": "flat", "selector": "random", "acceptor": "only-improving:equal=true"}


class Model(NamedTuple):
    """A vector to rearrange, its objective, and the mutations that change it in place."""

    start: np.ndarray
    objective: Callable[[np.ndarray], float]
    mutations: tuple[Callable[[np.ndarray, Random], None], ...]


def swap(values: np.ndarray, rng: Random) -> None:
    i, j = rng.randrange(len(values)), rng.randrange(len(values))
    values[i], values[j] = values[j], values[i]


def swap_adjacent(values: np.ndarray, rng: Random) -> None:
    i = rng.randrange(1, len(values))
    values[i], values[i - 1] = values[i - 1], values[i]


def insert(values: np.ndarray, rng: Random) -> None:
    i, j = sorted(rng.sample(range(len(values)), 2))
    part = values[i : j + 1] if rng.random() < 0.5 else values[i : j + 1][::-1]
    part[0], part[1:] = part[-1], part[:-1].copy()


def reverse(values: np.ndarray, rng: Random) -> None:
    i, j = sorted(rng.sample(range(len(values) + 1), 2))
    values[i:j] = values[i:j][::-1]


def recolour(values: np.ndarray, rng: Random) -> None:
    values[rng.randrange(len(values))] = rng.choice(values)


@njit
def makespan(machines: np.ndarray, times: np.ndarray, order: np.ndarray) -> float:
    done, job_ends = np.zeros(len(times), np.int64), np.zeros(len(times))
    machine_ends = np.zeros(times.shape[1])
    for job in order:
        machine = machines[job, done[job]]
        end = max(job_ends[job], machine_ends[machine]) + times[job, done[job]]
        job_ends[job] = machine_ends[machine] = end
        done[job] += 1
    return job_ends.max()


@njit
def pair_costs(pairs: np.ndarray, table: np.ndarray, values: np.ndarray) -> float:
    """Sum, over rows (i, j, weight), the weight times the table's entry for the two values."""
    total = 0.0
    for row in range(len(pairs)):
        total += pairs[row, 2] * table[values[pairs[row, 0]], values[pairs[row, 1]]]
    return total


def distances(rng: np.random.Generator, size: int) -> np.ndarray:
    points = rng.uniform(0, 1000, (size, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round()


def job_shop(jobs: int, machines: int, rng: np.random.Generator) -> Model:
    routes = np.array([rng.permutation(machines) for _ in range(jobs)])
    objective = partial(makespan, routes, rng.integers(1, 100, routes.shape))
    return Model(
        np.arange(jobs).repeat(machines), objective, (swap, swap_adjacent, insert, reverse)
    )


def tour(size: int, rng: np.random.Generator) -> Model:
    arcs = np.array([(city - 1, city, 1) for city in range(size)])
    objective = partial(pair_costs, arcs, distances(rng, size))
    return Model(np.arange(size), objective, (swap, insert, reverse))


def assignment(size: int, rng: np.random.Generator) -> Model:
    flows = np.array([(i, j, rng.integers(10)) for i in range(size) for j in range(i)])
    return Model(np.arange(size), partial(pair_costs, flows, distances(rng, size)), (swap, insert))


def colouring(size: int, rng: np.random.Generator) -> Model:
    edges = np.array([(*rng.choice(size, 2, replace=False), 1) for _ in range(8 * size)])
    return Model(np.arange(size) % 4, partial(pair_costs, edges, np.eye(4)), (recolour, swap))


MODELS = {
    "job shop, 10 by 10": partial(job_shop, 10, 10),
    "job shop, 20 by 15": partial(job_shop, 20, 15),
    "tour, 40": partial(tour, 40),
    "tour, 150": partial(tour, 150),
    "assignment, 15": partial(assignment, 15),
    "assignment, 50": partial(assignment, 50),
    "colouring, 150": partial(colouring, 150),
}


class VectorProblem(Problem):
    def __init__(self, model: Model, most_moves: int) -> None:
        self.model, self.most_moves = model, most_moves

    def heuristics(self) -> list[FunctionLLH]:
        return [
            FunctionLLH(move.__name__, Kind.MUTATION, partial(self.mutate, move))
            for move in self.model.mutations
        ]

    def mutate(self, move: Callable, values: np.ndarray, context: Context) -> tuple[Any, int]:
        for _ in range(max(1, round(self.most_moves * context.intensity))):
            move(values, context.rng)
        return values, 1

    def construct(self, rng: Random) -> np.ndarray:
        return np.array(rng.sample(list(self.model.start), len(self.model.start)))

    def cost(self, values: np.ndarray) -> float:
        return self.model.objective(values)

    def copy(self, values: np.ndarray, spare: Any = None) -> np.ndarray:
        return values.copy()

    def same(self, first: np.ndarray, second: np.ndarray) -> bool:
        return first.tobytes() == second.tobytes()

    def save(self, values: np.ndarray) -> dict:
        return {"values": values.tolist()}

    def load(self, data: dict) -> np.ndarray:
        return np.array(data["values"])


class Vectors(ProblemDomain):
    name = "vectors"
    most_moves = 1

    def read(self, path: Any) -> Model:
        raise hyflex_py.InputError("this domain reads no files")

    def example(self) -> Model:
        return tour(10, np.random.default_rng(0))

    def prepare(self, model: Model, pool: str, rng: Random) -> VectorProblem:
        return VectorProblem(model, self.most_moves)

    def check(self, model: Model, solution: dict) -> Verdict:
        return Verdict(model.objective(np.array(solution["values"])))

    def fingerprint(self, model: Model) -> str:
        return ""


def excesses(make: Callable, seeds: int, evals: int, strategy: dict) -> Iterator[float]:
    for seed in range(seeds):
        model = make(np.random.default_rng(seed))
        run = partial(hyflex_py.run, model, domain=Vectors, max_evals=evals, seed=seed)
        yield 100 * (run(**strategy).cost / run(**HILL_CLIMBING).cost - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for role in ("loop", "selector", "acceptor"):
        parser.add_argument(f"--{role}")
    parser.add_argument("--max-evals", type=int, default=20_000)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--most-moves", type=int, default=1, help="of a mutation, at intensity 1")
    parser.add_argument("--only", default="", help="the problems whose names contain this")
    args = parser.parse_args()
    Vectors.most_moves = args.most_moves
    strategy = {role: getattr(args, role) for role in ("loop", "selector", "acceptor")}
    for name, make in (pair for pair in MODELS.items() if args.only in pair[0]):
        found = list(excesses(make, args.seeds, args.max_evals, strategy))
        print(
            f"{name:20} {fmean(found):+6.1f}% ± {stdev(found) / len(found) ** 0.5:.1f}", flush=True
        )


if __name__ == "__main__":
    main()
