"""Prints, as Markdown, the mean rank and gap of every strategy on routing.

hyflex experiment benchmarks/studies/strategies.toml
python benchmarks/strategies.py
"""

from __future__ import annotations

from pathlib import Path
from statistics import fmean

from cross_domain import load, medians
from hyflex_py.experiments import load_runs
from hyflex_py.experiments.report.analysis.significance import friedman, mean_ranks
from markdown_table import print_table

STORE = Path(__file__).with_name("studies") / "strategies.sqlite"
LOOPS = ("ils", "paper-ils", "flat")


def main() -> None:
    costs = load(STORE, "strategies")
    roles = {
        run["configuration"]: (run["loop"], run["selector"], run["acceptor"])
        for run in load_runs(STORE, "strategies")
    }
    best = {
        key: min(min(runs.values()) for runs in by_name.values()) for key, by_name in costs.items()
    }
    table = medians(costs, roles)
    cells = {}
    for rank, name in sorted(zip(mean_ranks(table), roles, strict=True)):
        gaps = (
            cost / best[key] - 1
            for key, by_name in costs.items()
            for cost in by_name[name].values()
        )
        cells[roles[name]] = f"{rank:.1f} ({100 * fmean(gaps):.2f})"
    acceptors = dict.fromkeys(acceptor for loop, _, acceptor in cells if loop == "ils")
    rows = (
        (f"`{acceptor}`", *(cells[loop, "ts", acceptor] for loop in LOOPS))
        for acceptor in acceptors
    )
    print_table(("Acceptor, with `ts`", *(f"`{loop}`" for loop in LOOPS)), rows)
    selectors = [(f"`{key[1]}`", cell) for key, cell in cells.items() if key[::2] == ("ils", "sa")]
    print_table(("Selector, with `ils` and `sa`", "Rank (gap %)"), selectors)
    loops = [(f"`{key[0]}`", cell) for key, cell in cells.items() if key[0] not in LOOPS]
    print_table(("Loop", "Rank (gap %)"), loops)
    print(len(roles), "configurations:", friedman(table))


if __name__ == "__main__":
    main()
