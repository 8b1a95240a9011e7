"""Reads an instance file of any format."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from hyflex_clrp.instance.hashes import file_hash, problem_hash
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.benchmarks import barreto, vrplib
from hyflex_clrp.read.benchmarks.akca import read_akca
from hyflex_clrp.read.benchmarks.cordeau import read_cordeau
from hyflex_clrp.read.benchmarks.prodhon import read_prodhon
from hyflex_clrp.read.benchmarks.schneider import read_schneider
from hyflex_clrp.read.benchmarks.solomon import read_solomon
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.recognise import detect, likeliest
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.headings import header_score
from hyflex_clrp.read.tables.matrix import MatrixReader
from hyflex_clrp.read.tables.places import Places, Roads
from hyflex_clrp.read.tables.roads import with_roads
from hyflex_clrp.read.tables.roles import Roles
from hyflex_clrp.read.tables.selection import blocks_in, require_skipped_sheets
from hyflex_clrp.read.tables.sheet_files import has_header, naming_guesses, refuse_garbled
from hyflex_clrp.read.tables.sites import instance_from_blocks, with_fleet
from hyflex_py import InputError
from hyflex_py.domain_tools import collector_paused, naming
from hyflex_py.files import read_head, read_text

_TEXT_READERS = {
    "prodhon": read_prodhon,
    "schneider": read_schneider,
    "vrplib": vrplib.read_vrplib,
    "akca": read_akca,
    "solomon": read_solomon,
    "cordeau": read_cordeau,
}


@collector_paused()
@naming_guesses()
def read_instance(path: Path, options: Options) -> Instance:
    """The instance, with the options applied that name other files or say how to read one."""
    roles = Roles(options.columns)
    require_skipped_sheets(path, options)
    kind = detect(path) or ("table" if _has_named_header(path, roles) else likeliest(path))
    if kind == "table":
        return evolve(_read_tables(path, options, roles), name=path.stem)
    if kind == "barreto":
        instance = barreto.read_barreto(path, options.depots, options.vehicle_capacity)
        return with_tables(evolve(instance, name=path.stem), options)
    text = read_text(path)
    with naming(path):
        if options.depots is not None:
            raise InputError("this file has its own depots, so --depots does not apply")
        note(f"{path.name}: {kind.upper() if kind == 'vrplib' else kind.capitalize()} format")
        instance = _TEXT_READERS[kind](text)
    provenance = (file_hash(path), problem_hash(instance))
    return with_tables(evolve(instance, name=path.stem, provenance=provenance), options)


def _has_named_header(path: Path, roles: Roles) -> bool:
    return bool(roles) and has_header(read_head(path), lambda row: header_score(roles.mark(row)))


def with_tables(instance: Instance, options: Options) -> Instance:
    """An instance from elsewhere, with the tables that options name.

    The distances of `--matrix` are free of its format's scale and rounding.
    """
    roles = Roles(options.columns)
    if options.matrix or options.times:
        places = _places_of(instance)
        instance = with_roads(instance, _read_roads(options, roles, places), places, options)
    if options.vehicles is not None:
        if instance.vehicles:
            raise InputError(
                "the instance has its own types of vehicle, so --vehicles does not apply"
            )
        blocks = _blocks_in(Path(options.vehicles), options, roles, of_vehicles=True)
        instance = with_fleet(instance, blocks, options)
    roles.require_all_met()
    return instance


def _places_of(instance: Instance) -> Places:
    """Nodes that are numbered throughout are listed by number, and others with the depots first."""
    ids = instance.depot_ids + instance.client_ids
    numbered = set(ids) in ({*range(len(ids))}, {*range(1, len(ids) + 1)})
    listed = sorted(range(len(ids)), key=lambda site: int(ids[site]) if numbered else site)
    degrees = instance.coordinates if instance.geographic else None
    return Places(instance.depot_ids, instance.client_ids, listed, degrees)


def _read_roads(options: Options, roles: Roles, places: Places) -> Roads:
    reader = MatrixReader(places, roles, options)
    roads = reader.read_file(Path(options.matrix), times=False) if options.matrix else Roads()
    if options.times:
        return roads.with_times_of(reader.read_file(Path(options.times), times=True))
    return roads


def _read_tables(path: Path, options: Options, roles: Roles) -> Instance:
    paths = [path] if options.depots is None else [path, Path(options.depots)]
    blocks = [block for each in paths for block in _blocks_in(each, options, roles)]
    if options.vehicles is not None and not _is_one_of(Path(options.vehicles), paths):
        blocks += _blocks_in(Path(options.vehicles), options, roles, of_vehicles=True)
    roads = None
    if options.matrix or options.times:
        roads = functools.partial(_read_roads, options, roles)
    else:
        roles.require_all_met()
    instance = instance_from_blocks(blocks, str(path), options, roads)
    roles.require_all_met()
    refuse_garbled(instance.depot_ids + instance.client_ids)
    return instance


def _is_one_of(path: Path, others: Sequence[Path | None]) -> bool:
    return any(it is not None and Path(it).resolve() == path.resolve() for it in others)


def _blocks_in(
    path: Path, options: Options, roles: Roles, *, of_vehicles: bool = False
) -> list[Block]:
    holds_matrix = _is_one_of(path, (options.matrix, options.times))
    return blocks_in(path, options, roles, of_vehicles=of_vehicles, matrix=holds_matrix)
