"""Takes each part out of `auto` in turn, and prints what the part earns.

    python benchmarks/auto_parts.py bench
    python benchmarks/auto_parts.py long

`bench` compares by speed-up, on the training half and three plain-Python domains. `long` covers the
parts that act only in runs longer than the bench's, each on a kind of problem that it is meant for.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
from scipy.stats import binomtest

import hyflex_py
from auto_variants import WITHOUT
from markdown_table import print_table
from python_domains import TUNED_ON, SetCover

BIN_PACKING = [f"binpacking-{index}" for index in (0, 2, 6, 8)]  # Not in the competition.
ROUTING = [
    *("prins/coord200-10-2", "prins/coord200-10-3b", "prins/coord100-10-1"),
    *("tuzun/coordP121112", "tuzun/coordP132122", "tuzun/coordP123222"),
]
# For each parameter of the loop: the domain, its instances, the seconds and the number of seeds.
LONG_RUNS: dict[str, tuple[Any, Any, float, int]] = {
    "pairs": ("java", BIN_PACKING, 20, 2),
    "restarts": (SetCover, range(1, 25), 2, 1),
    "breeds": ("clrp", ROUTING, 3, 3),
}


def on_the_bench() -> Iterator[tuple[str, ...]]:
    for part, roles in WITHOUT.items():
        result = hyflex_py.bench(
            **{"loop": "auto"} | roles, against="auto+payoff+thermostat", domains=["all", *TUNED_ON]
        )
        ratios = result.against.ratios
        scores = (ratios.overall, ratios.polluted, ratios.short)
        yield part, *(f"{each.value:.2f} ({each.low:.2f}–{each.high:.2f})" for each in scores)


def cost(part: str, instance: Any, seed: int, present: str) -> float:
    domain, _, seconds, _ = LONG_RUNS[part]
    loop = f"auto:{part}={present}"
    return hyflex_py.run(instance, domain=domain, loop=loop, time_limit=seconds, seed=seed).cost


def in_long_runs() -> Iterator[tuple[str, ...]]:
    for part, (_, instances, _, seeds) in LONG_RUNS.items():
        runs = product([part], instances, range(1, seeds + 1), ("true", "false"))
        with ProcessPoolExecutor(2) as pool:
            whole, without = np.reshape(list(pool.map(cost, *zip(*runs, strict=True))), (-1, 2)).T
        wins, losses = int((whole < without).sum()), int((whole > without).sum())
        yield (
            f"`{part}`",
            f"{100 * np.mean(without / whole - 1):+.2f}%",
            f"{wins}–{len(whole) - wins - losses}–{losses}",
            f"{binomtest(wins, wins + losses).pvalue if wins + losses else 1:.2g}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=("bench", "long"))
    if parser.parse_args().table == "bench":
        print_table(
            ("Without", "Standard tasks", "Polluted pools", "Short budgets"), on_the_bench()
        )
    else:
        print_table(("Without", "Excess cost", "The whole loop against it", "p"), in_long_runs())


if __name__ == "__main__":
    main()
