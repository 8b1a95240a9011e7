"""Reads the JSON of OSRM's table service, of openrouteservice's matrix, or of a similar service."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import EARTH_RADIUS_KM
from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.cells.units import LENGTH, METRE, SECOND, Unit, unit_of
from hyflex_clrp.read.tables.matrix.model import Locations, Matrix, Roads, points_in_space
from hyflex_clrp.read.tables.sheets.sources import is_workbook
from hyflex_py import InputError
from hyflex_py.files import read_text
from hyflex_py.text import listed

# Two waypoints fit a site equally well within this distance plus this share of the snap distance.
_TOLERANCE_KM, _RELATIVE_TOLERANCE = 0.005, 0.01


def is_json(path: Path) -> bool:
    if is_workbook(path):
        return False
    if path.suffix.lower() == ".json":
        return True
    with path.open("rb") as file:
        return file.read(400).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")


def read_osrm(path: Path, locations: Locations, options: Options, *, only_times: bool) -> Roads:
    """Return the distances and any times beside them, or only the times."""
    answer = _load(path)
    times_key = next((key for key in ("durations", "times") if answer.get(key) is not None), "")
    has_distances = answer.get("distances") is not None and not only_times
    if not times_key and not has_distances:
        raise InputError(f"{path}: there are no '{'durations' if only_times else 'distances'}'")
    units = {"distances": _length_unit(path, answer, options)} if has_distances else {}
    units |= {times_key: SECOND} if times_key else {}
    arrays = {key: _array(path, answer[key], key, len(locations), units[key]) for key in units}
    sources, destinations = answer.get("sources"), answer.get("destinations")
    rows = _site_rows(path, sources, locations, options)
    columns = (
        rows if destinations == sources else _site_rows(path, destinations, locations, options)
    )
    if lacks_ids := not rows and not columns:
        note(f"{path}: its rows are taken to be in the order of the table of sites")
        rows = np.argsort(locations.require_order(str(path))).tolist()
    matrices = {}
    for key, unit in units.items():
        values = arrays.pop(key)[np.ix_(rows or columns, columns or rows)]
        np.fill_diagonal(values, 0.0)
        matrices[key] = Matrix(values, unit, str(path), lacks_ids)
    found = " and ".join(f"{key} in {unit}" for key, unit in units.items())
    if not has_distances and not only_times:
        note(f"{path}: {found}, which are the cost too")
        return Roads.of_times(matrices[times_key])
    note(f"{path}: {found}")
    return Roads(matrices.get("distances"), matrices.get(times_key))


def _load(path: Path) -> dict[str, Any]:
    try:
        answer = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(answer, dict):
        raise InputError(f"{path}: expected a JSON object with 'distances' or 'durations'")
    if str(fault := answer.get("error") or answer.get("code", "Ok")).strip().casefold() != "ok":
        fault = fault.get("message", fault) if isinstance(fault, dict) else fault
        raise InputError(f"{path}: the service answered {str(fault)[:200]}, and gave no table")
    return answer


def _length_unit(path: Path, answer: Any, options: Options) -> Unit:
    """Return metres, unless another unit is named, as in openrouteservice's copy of the query."""
    match answer:
        case {"metadata": {"query": {"units": named}}} if named:
            pass
        case _:
            named = answer.get("units") or "m"
    unit = unit_of(options.matrix_unit or "", LENGTH) or unit_of(str(named), LENGTH)
    if unit != METRE and options.raw_units:
        cause = f"{path}: its unit is {quote(str(named))}, but is taken for metres"
        refuse_unless_raw_units(options, cause, "")
        return METRE
    if unit is None:
        raise InputError(f"{path}: the unit {quote(str(named))} is unknown. Give --matrix-unit")
    return unit


def _array(path: Path, rows: Any, key: str, size: int, unit: Unit) -> Any:
    # Between points on one stretch of road, OSRM's rounding can give a little under 0 m or 0 s.
    lowest = -1.0 if unit in (METRE, SECOND) else -0.001
    if not isinstance(rows, list) or len(rows) != size:
        raise InputError(f"{path}: '{key}' must have a row for each of the {size} sites")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != size:
            raise InputError(f"{path}: row {number} of '{key}' must have {size} values")
        if set(map(type, row)) <= {int, float} and lowest <= min(row) <= sum(row) <= MAX_NUMBER:
            continue
        for value in row:
            is_valid = type(value) in (int, float) and lowest <= value <= MAX_NUMBER
            if not is_valid and value not in (None, math.inf):
                raise InputError(f"{path}: row {number} of '{key}' holds {str(value)[:40]!r}")
    values = np.array(rows, dtype=np.float64)
    values[np.isnan(values)] = math.inf
    return np.maximum(values, 0.0, out=values)


def _site_rows(path: Path, waypoints: Any, locations: Locations, options: Options) -> list[int]:
    """Return the row of each site, or [] unless both the sites and the waypoints have places."""
    size = len(locations)
    if not isinstance(waypoints, list) or len(waypoints) != size:
        return []
    # openrouteservice writes null for a point that has no road near it.
    points = [point if isinstance(point, dict) else {} for point in waypoints]
    try:
        lon_lat = np.array([point.get("location", [math.nan] * 2) for point in points], float)
        metres = [point.get("distance") or point.get("snapped_distance") or 0 for point in points]
        degrees, snap_km = lon_lat[:, 1::-1], np.array(metres, float).reshape(size) / 1000
    except (TypeError, ValueError, IndexError, OverflowError):
        return []
    if locations.degrees is None or degrees.shape[1] != 2 or not (np.abs(degrees) <= 360).all():
        in_order = np.argsort(locations.require_order(str(path)))
        _refuse_far_snaps(path, snap_km[in_order], locations, options)
        return []
    rows = _match(locations.degrees, degrees, snap_km, locations)
    if len(rows) < size:
        advice = "It was made for other sites, or else give a larger --max-snap, in metres"
        if len(_match(np.fliplr(locations.degrees), degrees, snap_km, locations)) == size:
            advice = (
                "They would fit if lat and lon were swapped, in the table of sites or in the "
                "request. The service takes the longitude first"
            )
        missing = locations.labels[len(rows)]
        raise InputError(f"{path}: none of its points lies at {missing}. {advice}")
    _refuse_far_snaps(path, snap_km[rows], locations, options)
    return rows


def _match(sites: Any, waypoints: Any, snap_km: Any, locations: Locations) -> list[int]:
    """Return each site's waypoint, up to the first site without one. Order breaks ties."""
    rows, free, points = [], np.ones(len(waypoints), dtype=bool), points_in_space(waypoints)
    expected_rows = np.argsort(locations.listed or range(len(locations)))
    for site, expected in zip(points_in_space(sites), expected_rows, strict=True):
        sines = np.linalg.norm(points - site, axis=1) / (2 * EARTH_RADIUS_KM)
        apart = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(sines, 1.0))
        # A waypoint lies exactly its snap distance from its own site.
        misfit = np.where(free, np.abs(apart - snap_km), math.inf)
        tolerance = _TOLERANCE_KM + _RELATIVE_TOLERANCE * snap_km[expected]
        row = int(expected if misfit[expected] <= misfit.min() + tolerance else misfit.argmin())
        if not misfit[row] <= locations.max_snap_km + _RELATIVE_TOLERANCE * snap_km[row]:
            break
        rows.append(row)
        free[row] = False
    return rows


def _refuse_far_snaps(path: Path, snap_km: Any, locations: Locations, options: Options) -> None:
    far = [
        f"{locations.labels[site]} by {snap_km[site]:,.1f} km"
        for site in np.argsort(-snap_km, kind="stable")
        if snap_km[site] > locations.max_snap_km
    ]
    if far:
        refuse_unless_raw_units(
            options,
            f"{path}: to reach a road, the service moved {listed(far)}",
            "See that the coordinates are right and that its map covers them. To plan with these "
            f"distances anyway, give --max-snap {100 * math.ceil(10.01 * snap_km.max())}",
        )
