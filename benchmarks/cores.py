"""What a second core gains, beside what twice the time gains. Run it on an idle machine.

Gaps are in percent, from the best-known value or else from the best of the runs.
"""

from __future__ import annotations

import argparse
import statistics

import hyflex_py
from versus_filo2 import FILES, path_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=FILES, help="paths or benchmarks' names")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--independent", action="store_true", help="also --cooperation none")
    arguments = parser.parse_args()
    seconds = arguments.seconds
    settings = {
        f"One core, {seconds:g} s": {"time_limit": seconds},
        f"One core, {2 * seconds:g} s": {"time_limit": 2 * seconds},
        f"Two cores, {seconds:g} s": {"time_limit": seconds, "jobs": 2},
    }
    if arguments.independent:
        settings["Independent"] = {"time_limit": seconds, "jobs": 2, "cooperation": "none"}
    print(f"| File | {' | '.join(settings)} |\n|---|{'---|' * len(settings)}")
    rows = []
    for path in [path_of(name) for name in arguments.files]:
        results = [
            [hyflex_py.run(path, seed=seed, **setting) for setting in settings.values()]
            for seed in range(1, arguments.seeds + 1)
        ]
        best = results[0][0].best_known or min(result.cost for row in results for result in row)
        costs = (
            statistics.fmean(result.cost for result in runs) for runs in zip(*results, strict=True)
        )
        rows.append([100 * (cost / best - 1) for cost in costs])
        print(f"| {path.stem} | {' | '.join(f'{gap:.3f}' for gap in rows[-1])} |", flush=True)
    once, twice, both, *_ = means = [statistics.fmean(column) for column in zip(*rows, strict=True)]
    print(f"| Mean | {' | '.join(f'{gap:.3f}' for gap in means)} |")
    if twice < once:
        print(
            f"\nThe second core gains {(once - both) / (once - twice):.0%} of what the time does."
        )


if __name__ == "__main__":
    main()
