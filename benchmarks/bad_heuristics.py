"""Does a loop withstand a pool with as many bad heuristics added as it has good ones?

Each loop runs on the enlarged pool, and on the original one with half the time. A third of what is
added is useless, a third slow and a third ruinous, and their declared kinds vary.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from random import Random
from statistics import fmean, median

import hyflex_py
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.domain_tools.bad_heuristics import bad_heuristics

INSTANCES = (
    *("tsplib/pcb1173", "tsplib/u2152", "taillard/ta051", "taillard/ta082"),
    *("qaplib/sko100a", "qaplib/tho150", "maxcut/g14", "maxcut/g55"),
    *("prins/coord200-10-2", "tuzun/coordP131112"),
)
SLOW_REPEATS = 10


def gap(path: str, loop: str, seconds: float, with_bad: bool, seed: int) -> float:
    subject, added = resolve_instance(path), []
    if with_bad:
        problem = subject.domain.prepare(subject.instance, "full", Random(0))
        added = bad_heuristics(len(problem.heuristics()), SLOW_REPEATS)
    result = hyflex_py.run(subject, loop=loop, time_limit=seconds, seed=seed, heuristics=added)
    assert result.gap is not None, f"{path} has no best-known value"
    return result.gap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loops", nargs="+", default=["auto", "lean-gihh", "ts-ils"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    budgets = ((arguments.seconds / 2, False), (arguments.seconds, True))
    columns = [(loop, *budget) for loop in arguments.loops for budget in budgets]
    print("Median gap %: the original pool in half the time, then the enlarged one")
    print(f"{'':24}" + "".join(f"{loop:>18}" for loop in arguments.loops))
    rows = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in INSTANCES:
            seeds = range(1, arguments.seeds + 1)
            runs = [[pool.submit(gap, name, *column, seed) for column in columns] for seed in seeds]
            rows.append(
                [median(future.result() for future in own) for own in zip(*runs, strict=True)]
            )
            print(f"{name:24}" + "".join(f"{gap:9.3f}" for gap in rows[-1]), flush=True)
    print(f"{'Mean':24}" + "".join(f"{fmean(column):9.3f}" for column in zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
