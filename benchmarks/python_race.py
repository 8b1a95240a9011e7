"""Compares loops on the plain-Python domains, side by side under a time limit.

    python benchmarks/python_race.py --held-out
    python benchmarks/python_race.py --held-out --baseline OTHER/bin/python

The first table gives each loop's mean rank on the instances of each domain, and in brackets its
mean excess over the best run on the instance, in percent. With `--baseline`, `auto` is instead
compared with that of the version which the other interpreter has installed.
"""

import argparse
import json
import subprocess
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy.stats import rankdata, sem

import hyflex_py
from markdown_table import print_table
from python_domains import HELD_OUT, TUNED_ON

LOOPS = (
    *("auto", "annealing", "ea-ils", "fair-share", "flat", "ils", "lean-gihh", "luby", "memetic"),
    *("sshh", "transformed", "ts-ils"),
)


def cost(domain: type, instance: int, loop: str, seconds: float) -> float:
    return hyflex_py.run(instance, domain=domain, loop=loop, time_limit=seconds, seed=instance).cost


def ranks_of(costs: np.ndarray, loops: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The costs are by domain, instance and loop."""
    ranks = rankdata(costs, axis=2).mean(axis=1)
    excesses = 100 * (costs / costs.min(axis=2, keepdims=True) - 1).mean(axis=1)
    for i in ranks.mean(axis=0).argsort():
        cells = map("{:.1f} ({:.1f})".format, ranks[:, i], excesses[:, i])
        yield f"`{loops[i]}`", *cells, f"{ranks[:, i].mean():.2f}"


def against_baseline(costs: np.ndarray, args: argparse.Namespace) -> Iterator[tuple[str, ...]]:
    """Yield our mean excess over the baseline with the same time, and with twice as much."""
    for seconds in (args.seconds, 2 * args.seconds):
        flags = f"--json --loops auto --seconds {seconds} --instances {args.instances}".split()
        command = [args.baseline, __file__, *flags, *["--held-out"] * args.held_out]
        excesses = 100 * (costs / json.loads(subprocess.check_output(command)) - 1)[:, :, 0]
        cells = (f"{own.mean():+.2f} ± {sem(own):.2f}" for own in excesses)
        counts = (excesses < 0).sum(), (excesses == 0).sum(), (excesses > 0).sum()
        yield f"{seconds:g} s", *cells, "–".join(map(str, counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--loops", nargs="+", default=LOOPS)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--instances", type=int, default=8)
    parser.add_argument("--held-out", action="store_true", help="add the held-out domains")
    parser.add_argument("--baseline", metavar="PYTHON", help="an interpreter with another version")
    parser.add_argument("--json", action="store_true", help="print only the costs")
    args = parser.parse_args()
    domains, loops = TUNED_ON + HELD_OUT * args.held_out, ["auto"] if args.baseline else args.loops
    runs = product(domains, range(1, args.instances + 1), loops, [args.seconds])
    with ProcessPoolExecutor(2) as pool:
        found = list(pool.map(cost, *zip(*runs, strict=True)))
    costs = np.reshape(found, (len(domains), args.instances, len(loops)))
    names = [f"`{domain.name}`" for domain in domains]
    if args.json:
        print(costs.tolist())
    elif args.baseline:
        print_table(("The baseline has", *names, "All"), against_baseline(costs, args))
    else:
        print_table(("Loop", *names, "All"), ranks_of(costs, loops))


if __name__ == "__main__":
    main()
