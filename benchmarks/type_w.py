"""Improves the reference values for pickups of type W, and prints studies' gaps to them.

    python benchmarks/type_w.py STORE [STORE ...]

The stores are those of type-w.toml and type-w-qs2-sa.toml. A plan replaces the one in
benchmarks/records/type-w.csv only if it is cheaper, and gaps are taken after that.
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

from hyflex_py.experiments import load_result
from routing import RECORDS, Run, print_gaps, solved_runs

TABLE = RECORDS / "type-w.csv"
# The table's rows, by set and instance.
References = dict[tuple[str, str], dict[str, str]]


def read_references() -> References:
    with TABLE.open(newline="") as file:
        return {(row["set"], row["instance"]): row for row in csv.DictReader(file)}


def write_references(references: References) -> None:
    rows = [references[key] for key in sorted(references)]
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def reference_of(run: Run, references: References) -> dict[str, str]:
    row = references.get((run["group"], run["instance"]))
    if row is None or (run["domain"], run["options"]) != ("clrpspd", row["options"]):
        sys.exit(f"{TABLE.name} has no value for {run['instance']} as {run['study']} runs it")
    return row


def keep_if_cheaper(store: Path, run: Run, row: dict[str, str]) -> None:
    cost = round(run["cost"], 2)
    if cost < float(row["cost"]):
        print(f"{run['instance']}: {cost} in place of {row['cost']}")
        row["cost"] = str(cost)
        row["routes"] = "; ".join(
            f"{route['depot']}: {' '.join(map(str, route['clients']))}"
            for route in load_result(store, run["run"]).to_dict()["solution"]["routes"]
        )


def main(stores: list[Path]) -> None:
    references = read_references()
    studies = {store: solved_runs(store) for store in stores}
    for store, runs in studies.items():
        for run in sorted(runs, key=lambda record: record["cost"]):
            keep_if_cheaper(store, run, reference_of(run, references))
    write_references(references)
    for runs in studies.values():
        for run in runs:
            reference = float(reference_of(run, references)["cost"])
            run["gap"] = 100 * (round(run["cost"], 2) / reference - 1)
        print_gaps(runs)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__))
