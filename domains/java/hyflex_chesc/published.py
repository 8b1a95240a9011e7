"""The median costs that others published, each of 31 runs. A file has a column for each method.

- `chesc_2011.csv`: the twenty entrants of CHeSC 2011 (Ochoa et al. 2012), in competition order.
- `study_2015.csv`: six methods on all 98 instances (Adriaensen, Ochoa and Nowé 2015).
- `ts_ils.csv`: TS-ILS (Adubi, Oladipupo and Olugbara 2021).
"""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from importlib.resources import files

from hyflex_py import InputError

# A median cost for each instance, by names such as "sat-3".
Medians = Mapping[str, float]

COMPETITION, STUDY = 2011, 2015
PUBLISHED_RUNS = 31
_FILES = {COMPETITION: "chesc_2011.csv", STUDY: "study_2015.csv"}
_RERUN_IN_2015 = ("FS-ILS", "NR-FS-ILS", "Adap-HH", "EPH")


def published_medians(year: int) -> dict[str, Medians]:
    """Return the medians of each method in the table of 2011 or of 2015."""
    if year not in _FILES:
        raise InputError(f"there are results of {COMPETITION} and {STUDY}, not of {year}")
    return _read(_FILES[year])


def later_methods() -> dict[str, Medians]:
    """Return the medians of five methods that were run on the competition's instances after it."""
    study = published_medians(STUDY)
    return _read("ts_ils.csv") | {f"{name} (2015 rerun)": study[name] for name in _RERUN_IN_2015}


def instances_of(year: int) -> list[str]:
    return list(next(iter(published_medians(year).values())))


def domain_of(instance: str) -> str:
    return instance.rpartition("-")[0]


def domains_of(instances: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(domain_of, instances)))


def _read(name: str) -> dict[str, Medians]:
    text = files("hyflex_chesc").joinpath(name).read_text(encoding="utf-8")
    (_, *instances), *columns = zip(*csv.reader(text.splitlines()), strict=True)
    return {
        method: dict(zip(instances, map(float, medians), strict=True))
        for method, *medians in columns
    }
