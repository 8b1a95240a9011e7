"""Takes each part out of `auto` in turn, and prints what the part earns.

    python benchmarks/auto_parts.py bench
    python benchmarks/auto_parts.py long
    python benchmarks/auto_parts.py special

`bench` compares by speed-up, on the training half and three plain-Python domains. `long` tests the
parts that the bench is too short to judge. `special` tests two parts on the kind of problem that
each is meant for.
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np

import hyflex_py
from auto_variants import LONG_RUNS, WITHOUT
from bench_selectors import cell
from cross_domain import sign_test
from hyflex_py.experiments import bench_tasks
from markdown_table import print_table
from python_domains import TUNED_ON

# None of the Java instances was in the competition.
JAVA = (
    *("sat-0", "sat-2", "sat-8", "binpacking-0", "binpacking-6", "flowshop-2", "flowshop-4"),
    *("tsp-3", "vrp-4", "vrp-7"),
)
BIN_PACKING = [f"binpacking-{index}" for index in (0, 2, 6, 8)]
ROUTING = (
    *("prins/coord200-10-2", "prins/coord200-10-3b", "prins/coord100-10-1"),
    *("tuzun/coordP121112", "tuzun/coordP132122", "tuzun/coordP123222"),
)
# An instance, and the arguments of its run.
Task = tuple[Any, dict[str, Any]]


def on_the_bench() -> Iterator[tuple[str, ...]]:
    for part, roles in WITHOUT.items():
        result = hyflex_py.bench(
            **{"loop": "auto"} | roles, against="auto+payoff+thermostat", domains=["all", *TUNED_ON]
        )
        ratios = result.against.ratios
        yield part, *map(cell, (ratios.overall, ratios.polluted, ratios.short))


def cost(task: Task, roles: dict[str, Any]) -> float:
    result = hyflex_py.run(task[0], **task[1], **{"loop": "auto"} | roles)
    return -result.cost if result.maximise else result.cost


def costs(tasks: Sequence[Task], variants: Sequence[dict[str, Any]]) -> np.ndarray:
    """Return a row of costs for the whole loop, and then one for each variant."""
    runs = product(tasks, ({}, *variants))
    with ProcessPoolExecutor(2) as pool:
        return np.reshape(list(pool.map(cost, *zip(*runs, strict=True))), (len(tasks), -1)).T


def in_long_runs() -> Iterator[tuple[str, ...]]:
    python = [(n, {"domain": each, "time_limit": 2}) for each in TUNED_ON for n in range(1, 11)]
    compiled = [
        (instance, {"domain": task["domain"], "pool": "basic", "max_effort": 150_000_000})
        for task in bench_tasks("training", instances=6)
        for instance in task["objects"].values()
    ]
    java = [(name, {"domain": "java", "time_limit": 8}) for name in JAVA]
    tasks = [
        (instance, arguments | {"seed": seed})
        for seed, (instance, arguments) in enumerate(python + compiled + java, 1)
    ]
    whole, *others = costs(tasks, list(LONG_RUNS.values()))
    ends = len(python), len(python) + len(compiled)
    for part, without in zip(LONG_RUNS, others, strict=True):
        by_set = map(sign_test, np.split(whole, ends), np.split(without, ends))
        yield part, *(counts for counts, _ in by_set), sign_test(whole, without)[1]


def on_their_own_problems() -> Iterator[tuple[str, ...]]:
    cases = (("pairs", "java", BIN_PACKING, 20, (1, 2)), ("breeds", "clrp", ROUTING, 3, (1, 2, 3)))
    for part, domain, instances, seconds, seeds in cases:
        tasks = [
            (instance, {"domain": domain, "time_limit": seconds, "seed": seed})
            for instance, seed in product(instances, seeds)
        ]
        whole, without = costs(tasks, [{"loop": f"auto:{part}=false"}])
        yield f"`{part}`", f"{100 * np.mean(without / whole - 1):+.2f}%", *sign_test(whole, without)


TABLES = {
    "bench": (("Standard tasks", "Polluted pools", "Short budgets"), on_the_bench),
    "long": (("Plain Python", "Compiled", "Java", "p"), in_long_runs),
    "special": (("Excess cost", "The whole loop against it", "p"), on_their_own_problems),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=TABLES)
    columns, rows = TABLES[parser.parse_args().table]
    print_table(("Without", *columns), rows())


if __name__ == "__main__":
    main()
