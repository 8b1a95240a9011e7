"""What the catalogue knows of a benchmark file that the file itself does not say."""

from __future__ import annotations

from pathlib import Path

from attrs import evolve

from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.overrides import apply_options
from hyflex_py import Catalogue

# These say EUC_2D, which rounds to the nearest, but their published values do not.
_ROUNDING = {"homberger-1000": "tenths", "mdvrptw": "none", "hfvrp": "none"}


def as_its_library_has_it(instance: Instance, path: Path, catalogue: Catalogue) -> Instance:
    """With the library's rounding, and the hash by which its best-known value is found."""
    listed = catalogue.identify(path) if instance.provenance else None
    if not (listed and instance.provenance) or instance.provenance[1] != problem_hash(instance):
        return instance
    note(f"The file is {listed.library}/{listed.instance}")
    content = instance.provenance[1]
    if rounding := _ROUNDING.get(listed.library):
        instance = apply_options(instance, Options(rounding=rounding))
        content = problem_hash(instance)
        note(f"Its library uses --rounding {rounding}, so that is its default")
    return evolve(instance, provenance=(listed.sha256, content))
