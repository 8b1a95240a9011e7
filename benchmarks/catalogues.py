"""Rebuilds each compiled domain's catalogue of downloads and best-known values.

    python benchmarks/catalogues.py DATA

DATA has a folder of files for each set, best-known.csv (set, instance, best_known, source),
upstream.csv (set, path, sha256) and libraries.csv (set, instance, repository, path, sha256,
best_known). A value is keyed by content where the file is at hand, and otherwise by its hash.
The instances of Java HyFlex come from its jars, and keep the values that their catalogues have.
"""

from __future__ import annotations

import argparse
import csv
import hashlib
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hyflex_clrp import Clrp
from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrp.read.files import read_instance
from hyflex_clrp.read.overrides import apply_options
from hyflex_flowshop.domain import FlowShop
from hyflex_java import jars
from hyflex_java.catalogue import SUBDOMAINS, instances
from hyflex_maxcut.domain import MaxCut
from hyflex_py import InputError
from hyflex_py_binpacking.domain import BinPacking
from hyflex_py_knapsack.domain import Knapsack
from hyflex_py_sat.domain import Sat
from hyflex_qap.domain import Qap
from hyflex_tsp.domain import Tsp

LOCATION_ROUTING = ("prins", "tuzun", "barreto", "barreto-two-file", "schneider", "akca")
LIBRARIES = {
    Clrp: (
        *LOCATION_ROUTING,
        *("x", "belgium", "solomon", "homberger-1000", "mdvrptw", "hfvrp"),
        *("vrpspd", "cordeau", "cvrplib-real"),
    ),
    Tsp: ("tsplib", "atsp"),
    Qap: ("qaplib",),
    FlowShop: ("taillard",),
    MaxCut: ("maxcut",),
    **{domain: (f"hyflex-{domain.name}",) for domain in (Sat, BinPacking, Knapsack)},
}
FOLDERS = {
    **{"x": "cvrp", "belgium": "cvrp-large", "homberger-1000": "vrptw"},
    **{"tsplib": "tsp", "qaplib": "qap", "taillard": "flowshop"},
}
COMMITS = {
    "alberto-santini/lrp-instances": "91aba0cf5a6373e74fca3e39d180a7110ba42994",
    "PyVRP/Instances": "1445e12e99fc8c252994e45c902ed61db645fa58",
    "VROOM-Project/vroom-scripts": "0f5ee1eb625d287101686d11622d03e43ec0c969",
    "mastqe/tsplib": "775541365dc3f7f3cd6faa8d0e206036d2c45e0e",
    "0816keisuke/qaplib": "9045465b65c25230d3235f81aced5cb090a03c62",
    "chneau/go-taillard": "b1458b2b832f5dacee854659c8c603a3aec956a5",
    "dubystev/Synergy-HH": "7b4523cc3a9e1f8c6b324d7a8b1ced19d286a657",
}
# The rounding that a library's values assume, where its files say another.
ROUNDING = {"homberger-1000": "tenths"} | dict.fromkeys(
    ("mdvrptw", "hfvrp", "cvrplib-real"), "none"
)
VEHICLE_CAPACITY = {"Perl83Cli12x2": 140}
COLUMNS = ("library", "instance", "repository", "path", "sha256", "content", "best_known", "source")
KEY_LENGTH = 24


def read_rows(path: Path, library: str) -> list[dict[str, str]]:
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    return [row for row in rows if row.pop("set") == library]


def downloads(data: Path, library: str) -> dict[str, dict[str, str]]:
    if library in LOCATION_ROUTING:
        rows, origin = read_rows(data / "upstream.csv", library), next(iter(COMMITS))
        return {Path(row["path"]).stem: {**row, "repository": origin} for row in rows}
    if library == "maxcut":  # The jar of HyFlex's later domains holds these files unchanged.
        return {
            path.stem: {
                "repository": "dubystev/Synergy-HH",
                "path": f"lib/hyflex_ext.jar!instances/mac/{path.name}",
                "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
            }
            for path in (data / library).iterdir()
        }
    return {row["instance"]: row for row in read_rows(data / "libraries.csv", library)}


def content_of(domain: Any, library: str, path: Path) -> str:
    if domain is not Clrp:
        return str(domain().fingerprint(domain().read(path)))
    options = Clrp(vehicle_capacity=VEHICLE_CAPACITY.get(path.stem), rounding=ROUNDING.get(library))
    try:
        return problem_hash(apply_options(read_instance(path, options), options))
    except InputError:  # It is above the size limit.
        return ""


def rows_in_jar(domain: Any, library: str) -> list[dict[str, str]]:
    known = csv.DictReader(domain.catalogue.path.read_text(encoding="utf-8").splitlines())
    values, rows = {row["instance"]: row for row in known}, []
    jar, origin = SUBDOMAINS[domain.name].jar, f"{jars.LIBRARY.repository}@{jars.LIBRARY.commit}"
    with (
        zipfile.ZipFile(jars.class_path()[jar]) as archive,
        tempfile.TemporaryDirectory() as folder,
    ):
        for instance in (entry for entry in instances().values() if entry.subdomain == domain.name):
            path = Path(archive.extract(instance.resource, folder))
            own = {
                "library": library,
                "instance": instance.name,
                "repository": "" if rows else origin,
                "path": f"lib/{jar}!{instance.resource}",
                "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
                "content": content_of(domain, library, path)[:KEY_LENGTH],
            }
            rows.append(values.get(instance.name, {}) | own)
    return rows


def rows_of(data: Path, domain: Any, library: str) -> list[dict[str, str]]:
    if library.startswith("hyflex-"):
        return rows_in_jar(domain, library)
    rows, folder = downloads(data, library), FOLDERS.get(library, library)
    files = {path.stem: path for path in (data / folder).iterdir() if path.suffix != ".sol"}
    for value in read_rows(data / "best-known.csv", folder):
        rows.setdefault(value["instance"], {}).update(value)
    for at, name in enumerate(sorted(rows)):
        row, origin = rows[name], rows[name].get("repository")
        row.update(library=library, instance=name)
        row["repository"] = f"{origin}@{COMMITS[origin]}" if origin and not at else ""
        if row.get("best_known") and name in files:
            row["content"] = content_of(domain, library, files[name])[:KEY_LENGTH]
    return [rows[name] for name in sorted(rows)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    for domain, libraries in LIBRARIES.items():
        rows = [row for library in libraries for row in rows_of(data, domain, library)]
        with domain.catalogue.path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        print(f"{domain.name}: {len(rows)} instances")


if __name__ == "__main__":
    main()
