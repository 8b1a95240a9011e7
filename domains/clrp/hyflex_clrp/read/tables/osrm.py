"""The JSON of OSRM's table service, of openrouteservice's matrix, or of a service like them."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import EARTH_RADIUS_KM
from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_clrp.options import Options
from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.places import Places, Roads, max_snap_km, on_the_globe
from hyflex_clrp.read.tables.sheet_files import is_workbook
from hyflex_clrp.read.tables.units import LENGTH, METRE, UNITS, Unit, name_of, unit_of
from hyflex_py import InputError
from hyflex_py.files import read_text

# Between points on one stretch of road, OSRM's rounding can give a little under 0 m or 0 s.
_ROUNDING = 1.0
# Two points fit a site equally well within these kilometres, or this share of how far they moved.
_ALIKE_KM, _ALIKE_SHARE = 0.005, 0.01
_SITES_NAMED = 5


def is_json(path: Path) -> bool:
    if is_workbook(path):
        return False
    if path.suffix.lower() == ".json":
        return True
    with path.open("rb") as file:
        return file.read(400).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")


def read_osrm(path: Path, places: Places, options: Options, *, times: bool) -> Roads:
    """The distances, and any times beside them. With `times`, only those."""
    try:
        answer = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(answer, dict):
        raise InputError(f"{path}: expected a JSON object with 'distances' or 'durations'")
    if str(fault := answer.get("error") or answer.get("code", "Ok")).strip().casefold() != "ok":
        fault = fault.get("message", fault) if isinstance(fault, dict) else fault
        raise InputError(f"{path}: the service answered {str(fault)[:200]}, and gave no table")
    timed = next((key for key in ("durations", "times") if answer.get(key) is not None), None)
    measured = answer.get("distances") is not None and not times
    if not timed and not measured:
        raise InputError(f"{path}: there are no '{'durations' if times else 'distances'}'")
    units = {"distances": _length_unit(path, answer, options)} if measured else {}
    units |= {timed: UNITS["s"]} if timed else {}
    tables = {key: _table(path, answer[key], key, places, unit) for key, unit in units.items()}
    sources, destinations = answer.get("sources"), answer.get("destinations")
    rows = _positions(path, sources, places, options)
    columns = rows if destinations == sources else _positions(path, destinations, places, options)
    in_order = rows is None and columns is None
    if in_order:
        note(f"{path}: its rows are taken to be in the order of the table of sites")
        rows = np.argsort(places.order(str(path)))
    rows, columns = columns if rows is None else rows, rows if columns is None else columns
    for key, table in tables.items():
        tables[key] = table[np.ix_(rows, columns)]
        np.fill_diagonal(tables[key], 0.0)
    found = " and ".join(f"{key} in {name_of(unit)}" for key, unit in units.items())
    note(f"{path}: {found}" + ", which are the cost too" * (not measured and not times))
    roads = Roads(source=str(path), times_source=str(path), in_order=in_order)
    if timed:
        roads = roads._replace(times=tables[timed], time_unit=units[timed], times_in_order=in_order)
    if measured:
        return roads._replace(distances=tables["distances"], length_unit=units["distances"])
    return roads if times else roads._replace(distances=roads.times)


def _length_unit(path: Path, answer: Any, options: Options) -> Unit:
    """Metres, unless it says otherwise, as openrouteservice does in its copy of the query."""
    query = answer
    for key in ("metadata", "query"):
        query = query.get(key) if isinstance(query, dict) else None
    named = (query.get("units") if isinstance(query, dict) else None) or answer.get("units") or "m"
    unit = unit_of(options.matrix_unit or "", LENGTH) or unit_of(str(named), LENGTH)
    if unit != METRE and options.raw_units:
        refuse_unless_raw_units(
            options, f"{path}: its unit is {quoted(str(named))}, but is taken for metres", ""
        )
        return METRE
    if unit is None:
        raise InputError(f"{path}: the unit {quoted(str(named))} is unknown. Give --matrix-unit")
    return unit


def _table(path: Path, rows: Any, key: str, places: Places, unit: Unit) -> Any:
    size, least = len(places.labels), -_ROUNDING if unit in (METRE, UNITS["s"]) else -0.001
    if not isinstance(rows, list) or len(rows) != size:
        raise InputError(f"{path}: '{key}' must have a row for each of the {size} sites")
    for at, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != size:
            raise InputError(f"{path}: row {at} of '{key}' must have {size} values")
        if set(map(type, row)) <= {int, float} and least <= min(row) <= sum(row) <= MAX_NUMBER:
            continue
        for value in row:
            is_length = type(value) in (int, float) and least <= value <= MAX_NUMBER
            if not is_length and value not in (None, math.inf):
                raise InputError(f"{path}: row {at} of '{key}' holds {str(value)[:40]!r}")
    table = np.nan_to_num(
        np.array(rows, dtype=np.float64), copy=False, nan=math.inf, posinf=math.inf
    )
    return np.maximum(table, 0.0, out=table)


def _positions(path: Path, points: Any, places: Places, options: Options) -> Any:
    """Each site's row, if the places of both are known. Refuses sites that were moved far."""
    size, limit = len(places.labels), max_snap_km(options)
    if not isinstance(points, list) or len(points) != size:
        return None
    # openrouteservice writes null for a point that has no road near it.
    points = [point if isinstance(point, dict) else {} for point in points]
    try:
        spots = np.array([it.get("location", [math.nan] * 2) for it in points], float)[:, 1::-1]
        metres = [it.get("distance") or it.get("snapped_distance") or 0 for it in points]
        moved = np.array(metres, float).reshape(size) / 1000
    except (TypeError, ValueError, IndexError, OverflowError):
        return None
    if places.degrees is None or spots.shape[1] != 2 or not (np.abs(spots) <= 360).all():
        _refuse_far(path, moved[np.argsort(places.order(str(path)))], places, options)
        return None
    listed = np.argsort(places.listed or range(size))
    rows = _match(places.points, on_the_globe(spots), moved, listed, limit)
    if len(rows) < size:
        advice = "It was made for other sites, or else give a larger --max-snap, in metres"
        swapped = on_the_globe(np.array(places.degrees)[:, ::-1])
        if len(_match(swapped, on_the_globe(spots), moved, listed, limit)) == size:
            advice = (
                "They would fit if lat and lon were swapped, in the table of sites or in the "
                "request. The service takes the longitude first"
            )
        raise InputError(f"{path}: none of its points lies at {places.labels[len(rows)]}. {advice}")
    _refuse_far(path, moved[rows], places, options)
    return rows


def _match(sites: Any, spots: Any, moved: Any, listed: Any, limit: float) -> list[int]:
    """The row of each site, up to the first that has none. Of equals, the listed row is taken."""
    rows, free = [], np.ones(len(spots), dtype=bool)
    for site, own in zip(sites, listed, strict=True):
        sines = np.linalg.norm(spots - site, axis=1) / (2 * EARTH_RADIUS_KM)
        apart = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(sines, 1.0))
        # A point lies just as far from its own site as it was moved.
        misfit = np.where(free, np.abs(apart - moved), math.inf)
        alike = _ALIKE_KM + _ALIKE_SHARE * moved[own]
        row = int(own if misfit[own] <= misfit.min() + alike else misfit.argmin())
        if not misfit[row] <= limit + _ALIKE_SHARE * moved[row]:
            break
        rows.append(row)
        free[row] = False
    return rows


def _refuse_far(path: Path, moved: Any, places: Places, options: Options) -> None:
    far = [site for site in np.argsort(-moved, kind="stable") if moved[site] > max_snap_km(options)]
    if far:
        named = ", ".join(
            f"{places.labels[it]} by {moved[it]:,.1f} km" for it in far[:_SITES_NAMED]
        )
        others = f" and {len(far) - _SITES_NAMED} more" if len(far) > _SITES_NAMED else ""
        refuse_unless_raw_units(
            options,
            f"{path}: to reach a road, the service moved {named}{others}",
            "See that the coordinates are right and that its map covers them. To plan with these "
            f"distances anyway, give --max-snap {100 * math.ceil(10.01 * moved.max())}",
        )
