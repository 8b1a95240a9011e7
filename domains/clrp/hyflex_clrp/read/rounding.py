"""Decides how a benchmark file's arc costs are rounded when the user does not say."""

from pathlib import Path

from attrs import evolve

from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.overrides import apply_options
from hyflex_py import Catalogue, InputError
from hyflex_tsplib import rounding_fault

# The files of these libraries say EUC_2D, which rounds to the nearest whole number, but their
# published values are rounded otherwise.
_LIBRARY_ROUNDING = {"homberger-1000": "tenths", "mdvrptw": "none", "hfvrp": "none"}


def with_library_conventions(instance: Instance, path: Path, catalogue: Catalogue) -> Instance:
    """Give a catalogued file its library's rounding, and the hash of its best-known value."""
    if instance.provenance is None or (listing := catalogue.identify(path)) is None:
        return instance
    if instance.provenance[1] != problem_hash(instance):  # A table in the options has changed it.
        return instance
    note(f"The file is {listing.library}/{listing.instance}")
    if rounding := _LIBRARY_ROUNDING.get(listing.library):
        instance = apply_options(instance, Options(rounding=rounding))
        note(f"Its library uses --rounding {rounding}, so that is its default")
    return evolve(instance, provenance=(listing.sha256, problem_hash(instance)))


def require_meaningful_rounding(instance: Instance, options: Options) -> None:
    """Refuse a format's own rounding if it would leave little of the distances.

    Whole coordinates pass, because their unit is the one that the format rounds to.
    """
    points, price = instance.coordinates, instance.cost_per_distance
    if options.rounding or instance.rounding == "none" or instance.matrix is not None:
        return
    assert points is not None
    if not price or (price * instance.rounding_steps >= 1 and (points % 1 == 0).all()):
        return

    def exact_and_rounded(start: int, end: int) -> tuple[float, float]:
        return price * instance.distance(start, end), instance.arc_cost(start, end)

    if fault := rounding_fault(points, exact_and_rounded, 1 / instance.rounding_steps):
        raise InputError(
            f"{fault}. Give --rounding none for exact distances, or --rounding "
            f"{instance.rounding} to round all the same"
        )
