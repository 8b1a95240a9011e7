"""The default search against proved optima, and against the values in Akca's files."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import hyflex_py
from hyflex_clrp.exact import solve
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.instance.model import Instance
from hyflex_py.core.data.libraries import data_folder

CASES = range(30)
AKCA = [f"r{clients}x5a-{number}" for clients in (30, 40) for number in (1, 2, 3)]
# The files state their values to one or two decimals.
AKCA_PRECISION = 0.05


def case(number: int) -> Instance:
    """Each size from 8 to 12 clients with tight, snug and roomy depots, symmetric and not."""
    return generate(
        8 + number % 5,
        3,
        seed=number,
        pickups=True,
        asymmetric=number % 2 == 1,
        capacity_ratio=(1.1, 1.6, 3.0)[number % 3],
        vehicle_capacity=(35, 50, 70)[number // 10],
    )


def report(name: str, target: float, result: hyflex_py.Result, precision: float) -> bool:
    """Print a row, and say whether the search reached the target."""
    if result.cost is None:
        print(f"| {name} | {target:.2f} | no plan | | MISS |", flush=True)
        return False
    reached = abs(result.cost - target) <= precision
    found = f"{result.cost:.2f} | {result.trace[-1].seconds:.2f}"
    print(f"| {name} | {target:.2f} | {found} | {'ok' if reached else 'MISS'} |", flush=True)
    return reached


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, nargs="*", default=CASES, help="default: 0 to 29")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=1.0, help="for a generated instance")
    parser.add_argument("--akca-seconds", type=float, default=10.0, help="0 leaves them out")
    parser.add_argument("--proof-seconds", type=float, default=600.0)
    parser.add_argument("--akca", type=Path, default=data_folder() / "akca")
    arguments = parser.parse_args()
    files = [arguments.akca / name for name in AKCA if arguments.akca_seconds]
    if not all(path.is_file() for path in files):
        parser.error(f"{arguments.akca} lacks Akca's files: run `hyflex fetch akca`, give --akca")

    print(
        "| Instance | Optimum or stated value | Search | Found after (s) | |\n" + "|---" * 5 + "|"
    )
    reached = []
    for number in arguments.cases:
        instance = case(number)
        name = f"case {number}, {instance.num_clients} clients"
        proof = solve(instance, time_limit=arguments.proof_seconds)
        if proof.optimal and proof.cost is not None:
            result = hyflex_py.run(instance, seed=arguments.seed, time_limit=arguments.seconds)
            reached.append(report(name, proof.cost, result, 1e-6))
        else:
            print(f"| {name} | {proof.bound} to {proof.cost} | | | NOT PROVED |", flush=True)
            reached.append(False)
    for path in files:
        stated = float(path.read_text().splitlines()[1].split()[1])
        result = hyflex_py.run(path, seed=arguments.seed, time_limit=arguments.akca_seconds)
        reached.append(report(path.name, stated, result, AKCA_PRECISION))
    print(f"\n{sum(reached)} of {len(reached)} reached")
    return 0 if all(reached) else 1


if __name__ == "__main__":
    sys.exit(main())
