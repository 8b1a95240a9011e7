"""Determines the units of a matrix, and checks it against the coordinates of the sites."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note, refuse_unless_raw_units
from hyflex_clrp.read.tables.cells.text import words_of
from hyflex_clrp.read.tables.cells.units import (
    FOOT,
    KM,
    METRE,
    MILE,
    MINUTES_PER_HOUR,
    UNITS,
    Unit,
    ratio,
)
from hyflex_clrp.read.tables.conversion.distances import DistanceSetting, planning_unit
from hyflex_clrp.read.tables.matrix.model import Locations, Matrix, Roads, mirror

# For each unit, the range of values that a matrix holds per kilometre of straight line.
_PER_STRAIGHT_KM = {MILE: (0.55, 0.88), KM: (0.88, 3.5), METRE: (500.0, 3500.0)}
# From walking to a motorway. The ratio is under 60, so only one unit of time can fit.
_MIN_KMH, _MAX_KMH = 2.5, 140.0
# Without coordinates, a typical arc above these values is hardly in kilometres or in minutes.
_LONG_ARC_KM, _LONG_ARC_MINUTES = 1000, 600
# No road is below the first share of the straight line, even with rough coordinates, and few
# are below the second, even if a map's projection shrinks them.
_IMPOSSIBLE_SHARE, _UNLIKELY_SHARE = 0.7, 0.97
# Roads must correlate with straight lines. Among fewer sites, one river could prevent that.
_MIN_CORRELATION, _MIN_SITES_TO_CORRELATE = 0.4, 6
_ROWS_SAMPLED = 100


class CalibratedRoads:
    """Roads with their distances converted to the unit of the flags, if their own can be told.

    Args:
        settings: The flags and columns whose meaning depends on the unit of distance.
    """

    def __init__(
        self,
        roads: Roads,
        locations: Locations,
        options: Options,
        settings: Sequence[DistanceSetting],
    ) -> None:
        self._locations, self._options, self._settings = locations, options, settings
        self._has_only_times = roads.has_only_times
        self._sample = np.arange(0, len(locations), -(-len(locations) // _ROWS_SAMPLED))
        # The straight-line kilometres from the sampled sites to all sites, if they are known.
        self._straight: Any = (
            None if locations.points is None else locations.straight_km(self._sample)
        )
        self.distances = self._calibrate_distances(roads.distances) if roads.distances else None
        self.times = self._calibrate_times(roads.times) if roads.times else None

    def _refuse(self, cause: str, remedy: str) -> None:
        refuse_unless_raw_units(self._options, cause, remedy)

    def _calibrate_distances(self, matrix: Matrix) -> Matrix:
        options, source = self._options, matrix.source
        if options.matrix_unit == "cost" or (matrix.is_money and options.matrix_unit is None):
            return matrix._replace(unit=None)
        if self._has_only_times:
            if self._settings:
                self._refuse(
                    f"{source}: {self._settings[0].title} needs distances, but the matrix has "
                    "only times",
                    "Give the file with --times, or get distances too (from OSRM, with "
                    "annotations=distance,duration). To price its times, give --matrix-unit cost",
                )
            return matrix
        self._check_zeros(matrix)
        given = UNITS.get(options.matrix_unit or "") or self._infer_length_unit(matrix)
        if given is None:
            return matrix
        if matrix.lacks_ids and self._straight is not None:
            self._refuse_shortcuts(matrix, given)
            self._require_correlation(matrix)
        wanted = planning_unit(given, self._locations.length_unit, self._settings, options, source)
        if wanted != given:
            note(f"{source}: distances are converted to {wanted}")
            # Dividing by 1,000 gives exactly the number that would be typed in kilometres.
            matrix = matrix._replace(values=matrix.values / ratio(wanted, given))
        return matrix._replace(unit=wanted)

    def _calibrate_times(self, matrix: Matrix) -> Matrix | None:
        """Return the times, or None if they came with the distances and a speed overrules them."""
        options, distances = self._options, self.distances
        has_speed = any(setting.field == "speed" for setting in self._settings)
        is_overruled = has_speed and not self._has_only_times and not options.raw_units
        if is_overruled and distances and distances.source == matrix.source:
            note(f"{matrix.source}: its travel times are not used, as a speed is given")
            distances.values[np.isinf(matrix.values)] = np.inf
            return None
        if options.matrix_unit != "cost":
            self._check_zeros(matrix)
            if matrix.lacks_ids and self._straight is not None:
                self._require_correlation(matrix)
        return matrix._replace(unit=UNITS.get(options.times_unit or "", matrix.unit))

    def require_minutes(self) -> None:
        """Refuse travel times without a unit if they make no sense as minutes."""
        if not self.times or self.times.unit:
            return
        times, distances, km = self.times.values[self._sample], self.distances, self._straight
        if distances and distances.unit:
            km = distances.values[self._sample] * distances.unit.size
        elif km is None and distances and not (self._has_only_times or distances.is_money):
            km = distances.values[self._sample]
        pace, typical = None if km is None else _typical_ratio(times, km), _typical(times)
        if pace and not _MIN_KMH <= (kmh := MINUTES_PER_HOUR / pace) <= _MAX_KMH:
            fault = f"vehicles would drive at {kmh:,.{(kmh < 10) + (kmh < 0.1)}f} km/h"
            are_hours = kmh > _MAX_KMH and typical < 24
        elif not pace and typical > _LONG_ARC_MINUTES:
            fault, are_hours = f"a usual leg would take {typical / 60:.0f} hours", False
        elif not pace and 0 < typical < 1:
            fault, are_hours = f"a usual leg would take {60 * typical:.0f} seconds", True
        else:
            return
        likely = "hours, give --times-unit h" if are_hours else "seconds, give --times-unit s"
        self._refuse(
            f"{self.times.source}: the travel times name no unit, and as minutes, {fault}",
            f"If they are {likely}; if they are minutes, --times-unit min",
        )

    def require_unit_of_limits(self, longest_limit: float) -> None:
        """Require travel times to be minutes if limits without a unit look like minutes."""
        if self._straight is not None and 24 < longest_limit <= 24 * MINUTES_PER_HOUR:
            self.require_minutes()

    def _infer_length_unit(self, matrix: Matrix) -> Unit | None:
        """Return the unit that the file names or the coordinates show, or None for costs."""
        values, named, source = matrix.values[self._sample], matrix.unit, matrix.source
        settings = self._settings
        remedy = "Give --matrix-unit with km, m, mi or ft, or with cost to use it as it stands"
        per_km = None if self._straight is None else _typical_ratio(values, self._straight)
        if per_km is None:
            for_km = [setting for setting in settings if setting.unit or not setting.suits_metres]
            if not named and for_km and (typical := _typical(values)) >= _LONG_ARC_KM:
                cause = (
                    f"the matrix names no unit, and a usual leg of {typical:,.0f} is hardly in km"
                )
                self._refuse(f"{source}: {cause}. {for_km[0].title} depends on that", remedy)
            return named
        fitting = (unit for unit, (low, high) in _PER_STRAIGHT_KM.items() if low <= per_km < high)
        shown = next(fitting, None)
        evidence = f"it holds about {per_km:.4g} for each km of straight line between the sites"
        if named:
            if shown and METRE in (named, shown) and named not in (shown, FOOT):
                self._refuse(f"{source}: the matrix should be in {named}, but {evidence}", remedy)
            return named
        if (shown == KM and self._options.raw_units) or (matrix.is_called_cost and not settings):
            return None
        if shown == METRE or (shown == KM and not (settings and self._may_be_miles(matrix))):
            note(f"{source} names no unit; by the coordinates it is in {shown}")
            return shown
        if settings:
            cause = f"the matrix names no unit, and {evidence}"
            self._refuse(f"{source}: {cause}. {settings[0].title} depends on its unit", remedy)
        note(f"{source} is taken to hold costs, as {evidence}")
        return None

    def _may_be_miles(self, matrix: Matrix) -> bool:
        """Tell winding roads in miles from kilometres: some are then below the straight line."""
        if {"mi", "miles"} & set(words_of(Path(matrix.source).stem)):
            return True
        driven = matrix.values[self._sample]
        longer = (self._straight >= _typical(self._straight)) & (driven > 0) & np.isfinite(driven)
        driven, straight = driven[longer], self._straight[longer]
        rounding = 0.5 if (driven == driven.round()).all() else 0.05
        return bool(np.mean(driven + rounding < _UNLIKELY_SHARE * straight) > 0.1)

    def _check_zeros(self, matrix: Matrix) -> None:
        """Mirror a triangle of zeros, and refuse other zeros between sites that lie apart."""
        values, source, locations = matrix.values, matrix.source, self._locations
        size = len(values)
        zeros = values.size - np.count_nonzero(values) - size
        if zeros == size * (size - 1) and locations.points is None:
            remedy = "If driving is meant to be free, give --matrix-unit cost"
            self._refuse(f"{source}: the matrix holds nothing but zeros", remedy)
        if size > 2 and zeros == size * (size - 1) // 2 and not self._options.raw_units:
            empty = values == 0
            # In a triangle, whatever the order of its sites, the rows have 1, 2, 3 and more zeros.
            if (empty | empty.T).all() and len(set(empty.sum(axis=1).tolist())) == size:
                mirror(values, empty, source)
        for origin in range(size) if zeros and locations.points is not None else ():
            # Zeros on the way back to a depot are the usual way to ask for open routes.
            ends = locations.num_depots + np.flatnonzero(
                values[origin, locations.num_depots :] == 0
            )
            apart = locations.straight_km([origin], ends)[0]
            if apart.max(initial=0) > 2 * locations.max_snap_km:
                farthest = locations.labels[ends[apart.argmax()]]
                self._refuse(
                    f"{source}: the matrix has 0 from {locations.labels[origin]} to "
                    f"{farthest}, which lie {apart.max():,.1f} km apart",
                    "Write inf where there is no road. If 0 is meant, give --matrix-unit cost",
                )
                return

    def _refuse_shortcuts(self, matrix: Matrix, unit: Unit) -> None:
        """Refuse roads far below the straight line, which show that the rows are other sites'."""
        driven, labels = matrix.values[self._sample] * unit.size, self._locations.labels
        shortfall = np.where(driven > 0, _IMPOSSIBLE_SHARE * self._straight - driven, 0.0)
        if shortfall.max() > 2 * self._locations.max_snap_km:
            arc = np.unravel_index(shortfall.argmax(), shortfall.shape)
            evidence = (
                f"it has {driven[arc]:,.1f} km from {labels[self._sample[arc[0]]]} to "
                f"{labels[arc[1]]}, which lie {self._straight[arc]:,.1f} km apart"
            )
            self._refuse_order(matrix, evidence, shortfall.max())

    def _require_correlation(self, matrix: Matrix) -> None:
        """Refuse a matrix in which sites that lie further apart are not, on the whole, further."""
        clients = np.s_[self._locations.num_depots :]
        driven, straight = matrix.values[self._sample, clients], self._straight[:, clients]
        known = np.isfinite(driven) & (driven > 0)
        if len(matrix.values) < _MIN_SITES_TO_CORRELATE or not known.any():
            return
        driven, straight = driven[known], straight[known]
        vary = np.ptp(driven) and np.ptp(straight) > 2 * self._locations.max_snap_km
        if vary and np.corrcoef(driven, straight)[0, 1] < _MIN_CORRELATION:
            evidence = "its values hardly grow with the straight line between them"
            self._refuse_order(matrix, evidence, 1.001 * np.ptp(straight))

    def _refuse_order(self, matrix: Matrix, evidence: str, error_km: float) -> None:
        self._refuse(
            f"{matrix.source} has no ids, and does not fit the order of the sites: {evidence}",
            "Label its rows and columns, or list the sites in its order, and see that lat and lon "
            "are not swapped. If the coordinates are that rough, give --max-snap "
            f"{500 * np.ceil(error_km):.0f}",
        )


def _typical(values: Any) -> float:
    """Return the median of the positive, finite values, or 0 if there are none."""
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values)) if values.size else 0.0


def _typical_ratio(values: Any, lengths: Any) -> float | None:
    """Return the median ratio over the longer half of the arcs, where detours matter least."""
    longer = np.isfinite(lengths) & (lengths > 0) & (lengths >= _typical(lengths))
    return _typical(values[longer] / lengths[longer]) or None
