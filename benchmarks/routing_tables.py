"""Rebuilds the routing domains' table of best-known values and their catalogue of downloads.

    python benchmarks/routing_tables.py DATA

DATA has a folder for each set, best-known.csv (set, instance, best_known, source) and
upstream.csv (set, path, sha256). A value is keyed by the problem's hash where the file is at
hand, and otherwise by the hash of the published file.
"""

from __future__ import annotations

import argparse
import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import hyflex_clrp
from hyflex_clrp.best_known import KEY_LENGTH
from hyflex_clrp.domain import Clrp
from hyflex_clrp.fetch import SETS, Entry
from hyflex_clrp.identity import problem_hash
from hyflex_clrp.reading import read_instance

ROUTING_SETS = (*SETS, "vrpspd", "cvrp")
VEHICLE_CAPACITY = {"barreto-two-file/Perl83Cli12x2": 140}


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def best_known_rows(data: Path, catalogue: Sequence[Entry]) -> Iterator[tuple[str, ...]]:
    published = {entry.name: entry.sha256 for entry in catalogue}
    for row in read_rows(data / "best-known.csv"):
        if row["set"] not in ROUTING_SETS:
            continue
        name = f"{row['set']}/{row['instance']}"
        files = (data / row["set"]).iterdir()
        path = next((f for f in files if f.stem == row["instance"] and f.suffix != ".sol"), None)
        if path is None:
            key = f"file:{published[name][:KEY_LENGTH]}"
        else:
            instance = read_instance(path, Clrp(vehicle_capacity=VEHICLE_CAPACITY.get(name)))
            key = f"problem:{problem_hash(instance)[:KEY_LENGTH]}"
        yield key, row["best_known"], name, row["source"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    package = Path(hyflex_clrp.__file__).parent
    catalogue = [Entry(**row) for row in read_rows(data / "upstream.csv")]
    catalogue.sort(key=lambda entry: entry.name)
    write_rows(package / "catalogue.csv", Entry._fields, catalogue)
    values = sorted(best_known_rows(data, catalogue), key=lambda row: row[2])
    write_rows(package / "best_known.csv", ("key", "value", "instance", "source"), values)
    print(f"{len(catalogue)} files and {len(values)} values")


if __name__ == "__main__":
    main()
