"""Compares loops on the plain-Python domains, side by side under a time limit.

    python benchmarks/python_race.py --held-out

The table gives each loop's mean rank on the instances of each domain, and in brackets its mean
excess over the best run on the instance, in percent.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy.stats import rankdata

import hyflex_py
from classic import print_table
from python_domains import HELD_OUT, TUNED_ON

LOOPS = ("auto", "annealing", "ea-ils", "ts-ils", "lean-gihh", "sshh", "fair-share", "ils")


def cost(domain: type, instance: int, loop: str, seconds: float) -> float:
    return hyflex_py.run(instance, domain=domain, loop=loop, time_limit=seconds, seed=instance).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--loops", nargs="+", default=LOOPS)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--instances", type=int, default=10)
    parser.add_argument("--held-out", action="store_true", help="add the held-out domains")
    args = parser.parse_args()
    domains = TUNED_ON + HELD_OUT * args.held_out
    runs = product(domains, range(1, args.instances + 1), args.loops, [args.seconds])
    with ProcessPoolExecutor(2) as pool:
        found = list(pool.map(cost, *zip(*runs, strict=True)))
    costs = np.reshape(found, (len(domains), args.instances, len(args.loops)))
    ranks = rankdata(costs, axis=2).mean(axis=1)
    excesses = 100 * (costs / costs.min(axis=2, keepdims=True) - 1).mean(axis=1)
    rows = (
        (
            f"`{args.loops[i]}`",
            *(
                f"{rank:.1f} ({excess:.1f})"
                for rank, excess in zip(ranks[:, i], excesses[:, i], strict=True)
            ),
            f"{ranks[:, i].mean():.2f}",
        )
        for i in ranks.mean(axis=0).argsort()
    )
    print_table(("Loop", *(f"`{domain.name}`" for domain in domains), "All"), rows)


if __name__ == "__main__":
    main()
