"""Shows whether a change to the code has changed any search.

Each case is a run with a fixed seed and a counted budget on a generated instance. Record the
outcomes before the change, and compare them after it:

python benchmarks/same_results.py record before.json
python benchmarks/same_results.py compare before.json

Further arguments narrow the cases to those whose names contain one of them, such as `tsp/`.
"""

import argparse
import hashlib
import json
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np

import hyflex_flowshop
import hyflex_maxcut
import hyflex_py
import hyflex_py_binpacking
import hyflex_py_knapsack
import hyflex_py_sat
import hyflex_qap
import hyflex_tsp
from hyflex_clrp.instance.generator import generate

EFFORT = 15_000_000
CONSTRAINTS = ("windows", "duration", "distance", "fleet", "volume", "barred")
JAVA_INSTANCES = ("sat-6", "binpacking-2", "flowshop-0", "tsp-1", "vrp-0", "qap-4", "maxcut-8")


def integers(shape: int | tuple[int, int], most: int, seed: int = 1) -> Any:
    """Return random whole numbers from 1 to `most`, as lists."""
    return np.random.default_rng(seed).integers(1, most + 1, shape).tolist()


def formula(variables: int, clauses: int, weighted: bool) -> Any:
    rng = np.random.default_rng(1)
    literals = [
        ((rng.choice(variables, 3, replace=False) + 1) * rng.choice([-1, 1], 3)).tolist()
        for _ in range(clauses)
    ]
    weights = {"weights": integers(clauses, 50)} if weighted else {}
    return hyflex_py_sat.Instance(variables, literals, **weights)


def knapsack(items: int) -> Any:
    weights = integers(items, 10**6)
    profits = [weight + 10**5 for weight in weights]
    return hyflex_py_knapsack.Instance(profits, weights, sum(weights) // 3)


# Every loop runs on each of these. The part of a name before any hyphen is the domain.
INSTANCES: dict[str, Callable[[], Any]] = {
    "clrp": partial(generate, 120, 8),
    "clrpspd": partial(generate, 100, 8, pickups=True, layout="clustered"),
    "clrpspd-constrained": partial(generate, 60, 5, pickups=True, constraints=CONSTRAINTS),
    "tsp": lambda: hyflex_tsp.Instance(points=integers((1200, 2), 10_000)),
    "tsp-asymmetric": lambda: hyflex_tsp.Instance(matrix=integers((150, 150), 1000)),
    "flowshop": lambda: hyflex_flowshop.Instance(integers((60, 20), 99)),
    "qap": lambda: hyflex_qap.Instance(integers((40, 40), 99), integers((40, 40), 99, seed=2)),
    "maxcut": lambda: hyflex_maxcut.Instance(1200, integers((6000, 3), 1200)),
    "sat": partial(formula, 800, 4800, weighted=False),
    "sat-weighted": partial(formula, 500, 3500, weighted=True),
    "binpacking": lambda: hyflex_py_binpacking.Instance(
        [size + 2000 for size in integers(400, 3000)], 10_000
    ),
    "knapsack": partial(knapsack, 2000),
}
# Only the default strategy runs on these.
VARIANTS: dict[str, Callable[[], Any]] = {
    "clrp-asymmetric": partial(generate, 80, 6, asymmetric=True),
    "clrp-tight": partial(generate, 80, 6, capacity_ratio=1.05),
    "clrp-long-routes": partial(generate, 250, 3, vehicle_capacity=2000),
    "clrp-large": partial(generate, 900, 12),
    **{f"clrp-{name}": partial(generate, 60, 5, constraints=[name]) for name in CONSTRAINTS},
}


def shipped(folder: str) -> list[str]:
    """Return the names of the strategies that ship in this folder of `hyflex_plugins`."""
    plugins = entry_points(group="hyflex")
    return sorted(plugin.name for plugin in plugins if f".{folder}." in plugin.module)


def cases() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield each case as the name of an instance, a label and the arguments of `run`."""
    for name in INSTANCES:
        yield name, "default", {}
        for loop in shipped("loops"):
            yield name, f"loop={loop}", {"loop": loop}
    for name in VARIANTS:
        yield name, "default", {"max_effort": 10 * EFFORT}
    for name in ("clrpspd", "qap"):
        for selector in shipped("selectors"):
            yield name, f"selector={selector}", {"loop": "flat", "selector": selector}
        for acceptor in shipped("acceptors"):
            yield name, f"acceptor={acceptor}", {"loop": "ils", "acceptor": acceptor}
    paper = {"selector": "qs2", "acceptor": "sa"}
    yield "clrpspd", "qs2-sa", {**paper, "max_effort": 20 * EFFORT}
    yield "clrpspd", "paper-pool", {**paper, "pool": "paper", "loop": "paper-ils"}
    yield "clrpspd-constrained", "paper-pool", {**paper, "pool": "paper", "loop": "ils"}
    yield "clrp-large", "parts", {"jobs": 2, "max_effort": 10 * EFFORT}
    # Populations and restarts begin only in longer runs.
    for name in ("clrp", "qap", "maxcut", "flowshop"):
        for loop in ("auto", "memetic", "memetic-ils"):
            yield name, f"long={loop}", {"loop": loop, "max_effort": 20 * EFFORT}
        for cooperation in ("islands", "none"):
            yield name, cooperation, {"jobs": 2, "cooperation": cooperation}
    for name in JAVA_INSTANCES:
        yield "java", name, {"instance": name, "max_effort": None, "max_evals": 25}


@cache
def instance(name: str) -> Any:
    return (INSTANCES | VARIANTS)[name]() if name != "java" else None


def outcome(name: str, arguments: dict[str, Any]) -> Any:
    """Return a run's cost, its counts and a hash of its solution, or the error that it raised."""
    defaults = {"instance": instance(name), "domain": name.partition("-")[0], "max_effort": EFFORT}
    try:
        result = hyflex_py.run(**(defaults | arguments), seed=7)
    except hyflex_py.InputError as error:
        return f"refused: {error}"
    solution = hashlib.sha256(json.dumps(result.solution, sort_keys=True).encode()).hexdigest()
    return [result.cost, result.evaluations, result.effort, solution[:12]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("patterns", nargs="*", default=[""])
    args = parser.parse_args()
    recorded = json.loads(args.file.read_text()) if args.file.exists() else {}
    count = changed = 0
    for name, label, arguments in cases():
        case = f"{name}/{label}"
        if not any(pattern in case for pattern in args.patterns):
            continue
        count += 1
        found = outcome(name, arguments)
        if args.action == "record":
            recorded[case] = found
            args.file.write_text(json.dumps(recorded, indent=1))
        elif found != recorded.get(case):
            changed += 1
            print(f"{case}: {recorded.get(case)} became {found}", flush=True)
    print(f"{count} cases were run, and {changed} changed.")
    sys.exit(changed > 0 or count == 0)


if __name__ == "__main__":
    main()
