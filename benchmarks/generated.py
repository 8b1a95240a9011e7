"""Writes instances of `sat`, `binpacking`, `knapsack` and asymmetric `tsp` for the studies.

    python benchmarks/generated.py

Most published files of these domains are solved within a second, and so tell no strategies apart.
The two planted ones have a solution of cost 0.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random

Lines = list[object]


def words(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def three_sat(rng: Random, variables: int, count: int, planted: bool = False) -> Lines:
    hidden, clauses = {variable * rng.choice((-1, 1)) for variable in range(1, variables + 1)}, []
    while len(clauses) < count:
        clause = [
            variable * rng.choice((-1, 1)) for variable in rng.sample(range(1, variables + 1), 3)
        ]
        if not planted or hidden.intersection(clause):
            clauses.append(words([*clause, 0]))
    return [f"p cnf {variables} {count}", *clauses]


def set_cover(rng: Random, sets: int, elements: int) -> Lines:
    """Each element needs one of four sets, and each set has a price."""
    needs = (words(["h", *rng.sample(range(1, sets + 1), 4), 0]) for _ in range(elements))
    return [*needs, *(f"{rng.randint(1, 100)} -{number} 0" for number in range(1, sets + 1))]


def triplets(rng: Random, count: int, capacity: int) -> Lines:
    """As Falkenauer (1996) makes them: every bin is filled exactly by three items."""
    sizes = []
    for _ in range(count):
        first = rng.randint(38 * capacity // 100, 49 * capacity // 100)
        second = rng.randint(capacity // 4, (capacity - first) // 2)
        sizes += [first, second, capacity - first - second]
    return [len(sizes), capacity, *rng.sample(sizes, len(sizes))]


def uniform_sizes(rng: Random, count: int) -> Lines:
    return [count, 100_000, *(rng.randint(15_000, 65_000) for _ in range(count))]


def knapsack(rng: Random, count: int, profit: Callable[[float], float]) -> Lines:
    """After Pisinger (2005). A profit follows from its weight, as shares of 10⁷."""
    weights = [rng.randint(1, 10**7) for _ in range(count)]
    items = (
        f"{int(10**7 * profit(weight / 10**7)) + rng.randint(0, 1000)} {weight}"
        for weight in weights
    )
    return [f"{count} {int(sum(weights) * rng.uniform(0.3, 0.6))}", *items]


def crane(rng: Random, count: int, reach: int) -> Lines:
    """A city is a load to carry. A distance runs from where one is set down to the next."""
    starts = [(rng.randrange(10_000), rng.randrange(10_000)) for _ in range(count)]
    ends = [(x + rng.randint(-reach, reach), y + rng.randint(-reach, reach)) for x, y in starts]
    return [
        *("TYPE: ATSP", f"DIMENSION: {count}", "EDGE_WEIGHT_TYPE: EXPLICIT"),
        *("EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION"),
        *(words(round(math.dist(end, start)) for start in starts) for end in ends),
    ]


FILES: dict[str, Callable[[Random], Lines]] = {
    "planted-600.cnf": lambda rng: three_sat(rng, 600, 2500, planted=True),
    "random-3000.cnf": lambda rng: three_sat(rng, 3000, 15_000),
    "cover-2000.wcnf": lambda rng: set_cover(rng, 2000, 10_000),
    "triplets-83.bpp": lambda rng: triplets(rng, 83, 1000),
    "triplets-300.bpp": lambda rng: triplets(rng, 300, 100_000),
    "uniform-1000.bpp": lambda rng: uniform_sizes(rng, 1000),
    "strong-2000.kp": lambda rng: knapsack(rng, 2000, lambda weight: weight + 0.1),
    "strong-10000.kp": lambda rng: knapsack(rng, 10_000, lambda weight: weight + 0.1),
    "inverse-2000.kp": lambda rng: knapsack(rng, 2000, lambda weight: max(0, weight - 0.1)),
    "stepped-5000.kp": lambda rng: knapsack(
        rng, 5000, lambda weight: math.ceil(weight * 300) / 300
    ),
    "crane-500.atsp": lambda rng: crane(rng, 500, 300),
    "crane-1000.atsp": lambda rng: crane(rng, 1000, 100),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("instances"))
    folder = parser.parse_args().out
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in FILES.items():
        (folder / name).write_text("".join(f"{line}\n" for line in make(Random(name))), "ascii")
    print(f"{len(FILES)} files in {folder}")


if __name__ == "__main__":
    main()
