"""Where the sites are drawn, and what is said about the plan."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.instance.model import EARTH_RADIUS_KM, Instance
from hyflex_clrp.write.details import DepotDetails, PlanDetails
from hyflex_clrp.write.style import amount, depot_colours, rough

Floats = NDArray[np.float64]

KM_A_DEGREE = math.radians(EARTH_RADIUS_KM)
MOST_LANDMARKS = 300
MARGIN = 0.07
# With more clients, each is no longer a shape of its own, which no viewer could open.
MOST_MARKED = 30_000
SCHEMATIC = "No coordinates were given: sites are placed by their distances"


class Scene:
    """A plan on a plane.

    Attributes:
        points: A row a site, with the same scale east and north. Kilometres on a geographic map.
        km_a_degree_east: Set on a geographic map, whose scale is true at its middle latitude.
        density: From 0, a dozen clients, to 1, ten thousand. Marks shrink as it grows.
        crowded: Whether there are too many clients to mark each.
        full_load: The top of a load chart: the largest capacity, unless that dwarfs every load.
    """

    def __init__(self, plan: PlanDetails) -> None:
        self.plan, instance = plan, plan.instance
        self.schematic = instance.coordinates is None
        self.km_a_degree_east: float | None = None
        self.points: Floats
        if instance.coordinates is None:
            self.points = _from_distances(instance)
        elif instance.geographic:
            latitude, longitude = instance.coordinates.T
            middle = math.radians(latitude.min() + latitude.max()) / 2
            self.km_a_degree_east = KM_A_DEGREE * max(math.cos(middle), 0.01)
            east = _unwrapped(longitude) * self.km_a_degree_east
            self.points = np.column_stack([east, latitude * KM_A_DEGREE])
        else:
            self.points = instance.coordinates
        self.colours = depot_colours(plan, self.points)
        self.density = float(np.clip((math.log10(instance.num_clients) - 1) / 3, 0, 1))
        self.crowded = instance.num_clients > MOST_MARKED
        self._thinning = min(1.0, math.sqrt(MOST_MARKED / instance.num_clients))
        peak = max(tour.peak_load for tour in plan.tours)
        self.full_load = min(max(tour.vehicle.capacity for tour in plan.tours), 4 * peak) or 1.0

    def size(self, sparse: float, dense: float) -> float:
        """The size of a mark, between those for the fewest and the most clients."""
        return float(sparse * (dense / sparse) ** self.density * self._thinning)

    def window(self, width: float, height: float) -> tuple[Floats, Floats]:
        """The lower left corner and the extent of a view with this shape that shows every site."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        shape = np.array([width, height])
        extent = shape * (((high - low) / shape).max() or 1 / width) * (1 + 2 * MARGIN)
        return (low + high - extent) / 2, extent

    def cost_split(self) -> str:
        parts = self.plan.verdict.parts.items()
        return " + ".join(f"{name} {amount(part)}" for name, part in parts if part)

    def capacity(self) -> str:
        """What the vehicles in use hold."""
        least, most = (pick(it.vehicle.capacity for it in self.plan.tours) for pick in (min, max))
        return amount(most) if least == most else f"{amount(least)} to {amount(most)}"

    @functools.cached_property
    def day(self) -> tuple[float, float]:
        """From the first departure to the last return."""
        first = min(tour.visits[0].start for tour in self.plan.tours)
        last = max(tour.visits[-1].arrival for tour in self.plan.tours)
        return first, last if last > first else first + 1

    def moment(self, time: float) -> str:
        instance = self.plan.instance
        return instance.format_time(round(time)) if instance.clock else rough(time)

    def length(self, distance: float) -> str:
        return f"{rough(distance)} {self.plan.instance.distance_unit}".rstrip()


def depot_use(depot: DepotDetails) -> str:
    """A depot's load against its capacity, in words."""
    if not 0 < depot.capacity < math.inf:
        return rough(depot.load) + (", no limit" if depot.capacity else "")
    return f"{rough(depot.load)} of {rough(depot.capacity)}"


def round_length(most: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * max((step for step in (2, 5) if step * power <= most), default=1)


def _unwrapped(longitude: Floats) -> Floats:
    """Longitudes cut at their widest gap, so that sites around 180 degrees stay together."""
    ordered = np.sort(longitude)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return np.where(longitude < west, longitude + 360, longitude)


def _from_distances(instance: Instance) -> Floats:
    """Positions whose distances resemble the matrix: multidimensional scaling on landmarks."""
    assert instance.matrix is not None
    count = len(instance.matrix)
    landmarks = np.linspace(0, count - 1, min(count, MOST_LANDMARKS)).astype(int)
    there, back = instance.matrix[landmarks], instance.matrix[:, landmarks].T
    lengths = np.minimum(there, back)
    lengths[np.arange(len(landmarks)), landmarks] = 0
    # A huge entry that stands for "no road" would dwarf the rest: take detours where shorter.
    for row, landmark in enumerate(landmarks):
        lengths = np.minimum(lengths, lengths[:, [landmark]] + lengths[row])
    lengths = np.minimum(lengths, lengths[np.isfinite(lengths)].max() * 1.5)  # Islands lie apart.
    squares = lengths**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    weights = np.where(values > 1e-9 * values[0], np.maximum(values, 1e-300) ** -0.5, 0)
    points: Floats = (among.mean(axis=1) - squares.T) @ (vectors * weights) / 2
    return points
