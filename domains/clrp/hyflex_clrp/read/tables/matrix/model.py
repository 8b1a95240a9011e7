"""The sites for which a matrix is read, and the matrices that result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyflex_clrp.instance.model import EARTH_RADIUS_KM, SiteId
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.tables.cells.text import Cell, text_of
from hyflex_clrp.read.tables.cells.units import KM, Unit
from hyflex_py import InputError

_DEFAULT_MAX_SNAP_METRES = 1000


class Matrix(NamedTuple):
    """Distances or travel times from row to column. Infinity marks an arc that cannot be driven.

    Attributes:
        source: Names the file in messages.
        lacks_ids: Whether only their order ties the rows to the sites.
        is_money: Whether the values show a currency.
        is_called_cost: Whether the file, sheet or heading speaks of costs, as a GIS does of metres.
    """

    values: Any
    unit: Unit | None
    source: str
    lacks_ids: bool
    is_money: bool = False
    is_called_cost: bool = False


class Roads(NamedTuple):
    distances: Matrix | None = None
    times: Matrix | None = None

    @classmethod
    def of_times(cls, times: Matrix) -> Roads:
        """Return roads whose travel times serve as their distances too."""
        return cls(times._replace(unit=None), times)

    def with_times_of(self, other: Roads) -> Roads:
        return Roads(self.distances, other.times or self.times)

    @property
    def has_only_times(self) -> bool:
        return bool(self.distances and self.times and self.distances.values is self.times.values)


class Locations:
    """The sites of an instance, numbered from 0 with the depots first.

    Attributes:
        labels: The id by which a matrix names each site.
        listed: The sites in the order of their table, or None if they are in several files.
        degrees: The latitude and longitude of each site, if they are known.
        length_unit: The unit of distances between the coordinates, if it is known.
        points: If it is, the position of each site in kilometres, in the plane or in space.
        max_snap_km: How far a site may lie from the road at which its distances are measured.
        advice: Ends a message about a label that was not found.
    """

    def __init__(
        self,
        depot_ids: Sequence[SiteId],
        client_ids: Sequence[SiteId],
        listed: Sequence[int] | None,
        options: Options,
        degrees: Any = None,
        plane: tuple[Any, Unit] | None = None,
    ) -> None:
        require_size(len(client_ids), len(depot_ids), matrix=True)
        self.num_depots, self.listed, self.degrees = len(depot_ids), listed, degrees
        self.max_snap_km = (options.max_snap or _DEFAULT_MAX_SNAP_METRES) / 1000
        self.points, self.length_unit = None, None
        if degrees is not None:
            self.points, self.length_unit = points_in_space(degrees), KM
        elif plane:
            self.points, self.length_unit = np.array(plane[0]) * plane[1].size, plane[1]
        depots, clients, self.advice = list(map(str, depot_ids)), list(map(str, client_ids)), ""
        if set(depots) & set(clients):
            depots, clients = [f"D{name}" for name in depots], [f"C{name}" for name in clients]
            self.advice = ". Depots and clients share ids here, so put D or C before each"
        self.labels = depots + clients
        self._exact = {label: site for site, label in enumerate(self.labels)}
        uses = Counter(map(_loose_key, self.labels))
        self._loose = {
            key: site for label, site in self._exact.items() if uses[key := _loose_key(label)] == 1
        }

    def __len__(self) -> int:
        return len(self.labels)

    def site(self, cell: Cell) -> int | None:
        """Return the site with this id. Case and leading zeros may differ if only one site fits."""
        site = self._exact.get(text := text_of(cell))
        return self._loose.get(_loose_key(text)) if site is None else site

    def straight_km(self, origins: Any, destinations: Any = slice(None)) -> Any:
        """Return a row of straight-line distances for each origin. On the globe they are chords."""
        assert self.points is not None
        return np.linalg.norm(self.points[origins][:, None] - self.points[destinations], axis=2)

    def require_order(self, source: str) -> Sequence[int]:
        """Return `listed`, on which a matrix without ids depends."""
        if self.listed is None:
            raise InputError(
                f"{source} has no ids, and the sites have no one order, as they are not all in one "
                "table. Label its rows and columns"
            )
        return self.listed


def points_in_space(degrees: Any) -> Any:
    """Return latitudes and longitudes as three-dimensional points, in kilometres."""
    lat, lon = np.radians(degrees).T
    axes = (np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat))
    return EARTH_RADIUS_KM * np.column_stack(axes)


def mirror(values: Any, missing: Any, source: str) -> None:
    """Fill each missing arc with the arc in the opposite direction."""
    values[missing] = values.T[missing]
    note(f"{source} gives each pair once, so the way back is taken to be the same")


def _loose_key(label: str) -> str:
    return (label.lstrip("0") or "0") if label.isdecimal() else label.casefold()
