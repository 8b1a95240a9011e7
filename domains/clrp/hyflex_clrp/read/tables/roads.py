"""Holds a matrix against the coordinates, and settles the units of its distances and times."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.flag_units import Figure, flag_figures, planning_unit
from hyflex_clrp.read.tables.places import Places, Roads, max_snap_km
from hyflex_clrp.read.tables.units import (
    KM,
    METRE,
    MINUTES_AN_HOUR,
    UNITS,
    Unit,
    name_of,
    ratio,
    words_of,
)

# What a matrix holds for each kilometre of straight line, if it is in this unit.
_FOR_A_KM = {UNITS["mi"]: (0.55, 0.88), KM: (0.88, 3.5), METRE: (500.0, 3500.0)}
# From walking to a motorway. The span is under a factor of 60, so it fits only one unit of time.
_SLOWEST_KMH, _FASTEST_KMH = 2.5, 140.0
# Without coordinates, a usual arc beyond these is hardly in kilometres or in minutes.
_LONG_ARC_KM, _LONG_ARC_MINUTES = 1000, 600
# Of the straight line: no road is as short, even if the coordinates are rough.
_TOO_SHORT = 0.7
# Of the straight line: few roads are as short, even if a map's projection shrinks them.
_NEARLY_STRAIGHT = 0.97
# Of roads with straight lines. Among fewer sites, one river or motorway could undo it.
_LEAST_CORRELATION, _FEWEST_COMPARED = 0.4, 6
_ROWS_SAMPLED = 100


def with_roads(instance: Instance, roads: Roads, places: Places, options: Options) -> Instance:
    """An instance that is not from tables, with these distances and times in place of its own."""
    roads = settle_distances(roads, places, options, flag_figures(options))
    roads = settle_times(roads, places, options, speed=options.speed is not None)
    if roads.distances is not None:
        instance = evolve(
            instance,
            matrix=roads.distances,
            length_unit=name_of(roads.length_unit) if roads.length_unit else "",
            cost_per_distance=1.0,
            rounding="none",
        )
    if roads.times is None:
        return instance
    if instance.clock:
        require_minutes(roads, places, options)
    times = roads.times * (roads.time_unit.size if roads.time_unit else 1.0)
    clock = instance.clock or bool(roads.time_unit)
    return evolve(instance, travel_time=times, speed=1.0, clock=clock)


def settle_distances(
    roads: Roads, places: Places, options: Options, figures: Sequence[Figure]
) -> Roads:
    """The roads in the unit of the flags, where their own can be told.

    `figures` are the flags and columns whose meaning depends on that unit.
    """
    if roads.distances is None:
        return roads
    if options.matrix_unit == "cost" or (roads.is_money and options.matrix_unit is None):
        return roads._replace(length_unit=None)
    if roads.distances is roads.times:
        if figures:
            refuse_unless_raw_units(
                options,
                f"{roads.source}: {figures[0].title} needs distances, but the matrix has only "
                "times",
                "Give the file with --times, or get distances too (from OSRM, with "
                "annotations=distance,duration). To price its times, give --matrix-unit cost",
            )
        return roads
    _settle_zeros(roads.distances, roads.source, places, options)
    given = _length_unit(roads, places, options, figures)
    if given is None:
        return roads
    if roads.in_order and places.points is not None:
        _refuse_shortcuts(roads, given, places, options)
        _refuse_unrelated(roads.distances, roads.source, places, options)
    wanted = planning_unit(given, places.length_unit, figures, options, roads.source)
    if wanted != given:
        note(f"{roads.source}: distances are converted to {name_of(wanted)}")
        # Dividing by 1,000 gives the very number that would be typed in kilometres.
        roads = roads._replace(distances=roads.distances / ratio(wanted, given))
    return roads._replace(length_unit=wanted)


def settle_times(roads: Roads, places: Places, options: Options, *, speed: bool) -> Roads:
    """With the unit that the flag gives. A speed overrules times that came with the distances."""
    if roads.times is None:
        return roads
    beside = roads.times_source == roads.source and roads.distances is not roads.times
    if speed and beside and not options.raw_units:
        note(f"{roads.source}: its travel times are not used, as a speed is given")
        roads.distances[np.isinf(roads.times)] = np.inf
        return roads._replace(times=None, time_unit=None)
    if options.matrix_unit != "cost":
        _settle_zeros(roads.times, roads.times_source, places, options)
        if roads.times_in_order and places.points is not None:
            _refuse_unrelated(roads.times, roads.times_source, places, options)
    return roads._replace(time_unit=UNITS.get(options.times_unit or "", roads.time_unit))


def require_minutes(roads: Roads, places: Places, options: Options) -> None:
    """Beside times that have a unit, travel times that name none must make sense as minutes."""
    if roads.times is None or roads.time_unit:
        return
    rows = _sample(places)
    lengths = None
    if roads.length_unit:
        lengths = roads.distances[rows] * roads.length_unit.size
    elif places.points is not None:
        lengths = places.straight_km(rows)
    elif roads.distances is not roads.times and roads.distances is not None and not roads.is_money:
        lengths = roads.distances[rows]
    pace = None if lengths is None else _usual_ratio(roads.times[rows], lengths)
    fault, likely = None, "s"
    if pace and not _SLOWEST_KMH <= (kmh := MINUTES_AN_HOUR / pace) <= _FASTEST_KMH:
        fault = f"vehicles would drive at {kmh:,.{(kmh < 10) + (kmh < 0.1)}f} km/h"
        likely = "h" if kmh > _FASTEST_KMH and _usual(roads.times[rows]) < 24 else "s"
    elif not pace and (usual := _usual(roads.times[rows])) > _LONG_ARC_MINUTES:
        fault = f"a usual leg would take {usual / MINUTES_AN_HOUR:.0f} hours"
    elif not pace and 0 < usual < 1:
        fault, likely = f"a usual leg would take {60 * usual:.0f} seconds", "h"
    if fault:
        refuse_unless_raw_units(
            options,
            f"{roads.times_source}: the travel times name no unit, and as minutes, {fault}",
            f"If they are {'hours' if likely == 'h' else 'seconds'}, give --times-unit {likely}; "
            "if they are minutes, --times-unit min",
        )


def require_like_limits(instance: Instance, roads: Roads, places: Places, options: Options) -> None:
    """Limits without a unit are in that of the travel times, unless only they look like minutes."""
    durations = [options.max_duration or np.inf, *(kind.max_duration for kind in instance.fleet)]
    limits = np.append(instance.window_array[:, 1], [instance.max_duration, *durations])
    longest = limits[np.isfinite(limits)].max(initial=0)
    if places.points is not None and 24 < longest <= 24 * MINUTES_AN_HOUR:
        require_minutes(roads, places, options)


def _length_unit(
    roads: Roads, places: Places, options: Options, figures: Sequence[Figure]
) -> Unit | None:
    """What the flag says, or the file, or else the coordinates. None if it may hold costs."""
    if options.matrix_unit:
        return UNITS[options.matrix_unit]
    rows, named = _sample(places), roads.length_unit
    remedy = "Give --matrix-unit with km, m, mi or ft, or with cost to use it as it stands"
    factor = None
    if places.points is not None:
        factor = _usual_ratio(roads.distances[rows], places.straight_km(rows))
    if factor is None:
        usual = _usual(roads.distances[rows])
        in_km = next((figure for figure in figures if figure.unit or not figure.suits_metres), None)
        if not named and in_km and usual >= _LONG_ARC_KM:
            cause = f"the matrix names no unit, and a usual leg of {usual:,.0f} is hardly in km"
            refuse_unless_raw_units(
                options, f"{roads.source}: {cause}. {in_km.title} depends on that", remedy
            )
        return named
    shown = next((unit for unit, (low, high) in _FOR_A_KM.items() if low <= factor < high), None)
    evidence = f"it holds about {factor:.4g} for each km of straight line between the sites"
    if named:
        if shown and METRE in (named, shown) and named not in (shown, UNITS["ft"]):
            cause = f"the matrix should be in {name_of(named)}, but {evidence}"
            refuse_unless_raw_units(options, f"{roads.source}: {cause}", remedy)
        return named
    if (shown == KM and options.raw_units) or (roads.called_costs and not figures):
        return None
    if shown == KM and figures and _may_be_miles(roads, places):
        shown = None
    if shown in (KM, METRE):
        note(f"{roads.source} names no unit; by the coordinates it is in {name_of(shown)}")
        return shown
    if figures:
        cause = f"the matrix names no unit, and {evidence}. {figures[0].title} depends on its unit"
        refuse_unless_raw_units(options, f"{roads.source}: {cause}", remedy)
    note(f"{roads.source} is taken to hold costs, as {evidence}")
    return None


def _may_be_miles(roads: Roads, places: Places) -> bool:
    """Winding roads in miles look like kilometres, but some are then under the straight line."""
    if {"mi", "miles"} & set(words_of(Path(roads.source).stem)):
        return True
    rows = _sample(places)
    driven, straight = roads.distances[rows], places.straight_km(rows)
    longer = (straight >= _usual(straight)) & (driven > 0) & np.isfinite(driven)
    driven, straight = driven[longer], straight[longer]
    rounding = 0.5 if (driven == driven.round()).all() else 0.05
    return bool(np.mean(driven + rounding < _NEARLY_STRAIGHT * straight) > 0.1)


def _settle_zeros(matrix: Any, source: str, places: Places, options: Options) -> None:
    """Mirror a triangle of zeros, and refuse other zeros between sites that lie apart."""
    size = len(matrix)
    zeros = matrix.size - np.count_nonzero(matrix) - size
    if zeros <= 0:
        return
    if zeros == size * (size - 1) and places.points is None:
        remedy = "If driving is meant to be free, give --matrix-unit cost"
        refuse_unless_raw_units(options, f"{source}: the matrix holds nothing but zeros", remedy)
    if size > 2 and zeros == size * (size - 1) // 2 and not options.raw_units:
        empty = matrix == 0
        # In a triangle, whatever the order of its sites, the rows have 1, 2, 3 and more zeros.
        if (empty | empty.T).all() and len(set(empty.sum(axis=1).tolist())) == size:
            note(f"{source} is a triangle, so the way back is taken to be the same")
            matrix[empty] = matrix.T[empty]
    if places.points is None:
        return
    for origin in range(size):
        # Zeros on the way back to a depot are the usual way to ask for open routes.
        ends = places.num_depots + np.flatnonzero(matrix[origin, places.num_depots :] == 0)
        apart = places.straight_km([origin], ends)[0]
        if apart.max(initial=0) > 2 * max_snap_km(options):
            refuse_unless_raw_units(
                options,
                f"{source}: the matrix has 0 from {places.labels[origin]} to "
                f"{places.labels[ends[apart.argmax()]]}, which lie {apart.max():,.1f} km apart",
                "Write inf where there is no road. If 0 is meant, give --matrix-unit cost",
            )
            return


def _refuse_shortcuts(roads: Roads, unit: Unit, places: Places, options: Options) -> None:
    """Roads that are shorter than the straight line show that the rows are other sites'."""
    rows = _sample(places)
    driven, straight = roads.distances[rows] * unit.size, places.straight_km(rows)
    lack = np.where(driven > 0, _TOO_SHORT * straight - driven, 0.0)
    if lack.max() > 2 * max_snap_km(options):
        row, site = np.unravel_index(lack.argmax(), lack.shape)
        refuse_unless_raw_units(
            options,
            f"{roads.source} has no ids, and does not fit the order of the sites: it has "
            f"{driven[row, site]:,.1f} km from {places.labels[rows[row]]} to "
            f"{places.labels[site]}, which lie {straight[row, site]:,.1f} km apart",
            "Label its rows and columns, or list the sites in its order, and see that lat and lon "
            f"are not swapped. If the coordinates are that rough, give --max-snap "
            f"{500 * np.ceil(lack.max()):.0f}",
        )


def _refuse_unrelated(matrix: Any, source: str, places: Places, options: Options) -> None:
    """In the right order, sites that lie further apart take longer to reach, on the whole."""
    if len(matrix) < _FEWEST_COMPARED:
        return
    rows, clients = _sample(places), np.s_[places.num_depots :]
    driven, straight = matrix[rows, clients], places.straight_km(rows, clients)
    known = np.isfinite(driven) & (driven > 0)
    driven, straight = driven[known], straight[known]
    if not known.any() or not np.ptp(driven) or np.ptp(straight) <= 2 * max_snap_km(options):
        return
    if np.corrcoef(driven, straight)[0, 1] < _LEAST_CORRELATION:
        refuse_unless_raw_units(
            options,
            f"{source} has no ids, and does not fit the order of the sites: its values hardly "
            "grow with the straight line between them",
            "Label its rows and columns, or list the sites in its order. If the coordinates are "
            f"that rough, give --max-snap {500 * np.ceil(1.001 * np.ptp(straight)):.0f}",
        )


def _sample(places: Places) -> Any:
    size = len(places.labels)
    return np.arange(0, size, -(-size // _ROWS_SAMPLED))


def _usual(values: Any) -> float:
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values)) if values.size else 0.0


def _usual_ratio(values: Any, lengths: Any) -> float | None:
    """Over the longer half of the arcs, where detours and rough coordinates count least."""
    longer = np.isfinite(lengths) & (lengths > 0) & (lengths >= _usual(lengths))
    return _usual(values[longer] / lengths[longer]) or None
