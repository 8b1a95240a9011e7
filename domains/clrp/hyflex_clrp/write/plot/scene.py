"""What the figure and the page share: positions, colours, sizes and labels."""

import functools
import math

import numpy as np

from hyflex_clrp.instance.fields import Floats
from hyflex_clrp.instance.model import EARTH_RADIUS_KM, Instance
from hyflex_clrp.write.details import DepotDetails, PlanDetails
from hyflex_clrp.write.style import depot_colours, rounded
from hyflex_py.text import format_value

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
MAX_LANDMARKS = 300
MARGIN = 0.07
# A map names the sites of a kind only if there are at most so many.
MAX_CLIENT_LABELS, MAX_UNUSED_LABELS, MAX_OPEN_LABELS = 40, 20, 60
# With more clients than this, a shape for each would make a file that no viewer could open.
MAX_MARKED = 30_000
SCHEMATIC = "No coordinates were given: sites are placed by their distances"


class Scene:
    """A plan projected onto a plane.

    Attributes:
        points: Each site's position, on equal scales. A geographic map is in kilometres.
        km_per_degree_east: The scale at the middle latitude, if the map is geographic.
        density: From 0 for ten clients to 1 for ten thousand. Markers shrink as it grows.
        crowded: Whether there are too many clients to mark each.
        full_load: The top of a load chart: the largest capacity, unless that dwarfs every load.
    """

    def __init__(self, plan: PlanDetails) -> None:
        self.plan, instance = plan, plan.instance
        self.schematic = instance.coordinates is None
        self.km_per_degree_east: float | None = None
        self.points: Floats
        if instance.coordinates is None:
            self.points = _from_distances(instance)
        elif instance.geographic:
            latitude, longitude = instance.coordinates.T
            middle = math.radians(latitude.min() + latitude.max()) / 2
            self.km_per_degree_east = KM_PER_DEGREE * max(math.cos(middle), 0.01)
            east = _unwrapped(longitude) * self.km_per_degree_east
            self.points = np.column_stack([east, latitude * KM_PER_DEGREE])
        else:
            self.points = instance.coordinates
        self.colours = depot_colours(plan, self.points)
        self.density = float(np.clip((math.log10(instance.num_clients) - 1) / 3, 0, 1))
        self.crowded = instance.num_clients > MAX_MARKED
        self._thinning = min(1.0, math.sqrt(MAX_MARKED / instance.num_clients))
        peak = max(route.peak_load for route in plan.routes)
        self.full_load = min(max(route.vehicle.capacity for route in plan.routes), 4 * peak) or 1.0

    def size(self, sparse: float, dense: float) -> float:
        """Return a marker's size, between its sizes for the fewest and the most clients."""
        return float(sparse * (dense / sparse) ** self.density * self._thinning)

    def window(self, width: float, height: float) -> tuple[Floats, Floats]:
        """Return the lower left corner and the extent of a view of this shape with every site."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        shape = np.array([width, height])
        extent = shape * (((high - low) / shape).max() or 1 / width) * (1 + 2 * MARGIN)
        return (low + high - extent) / 2, extent

    def cost_split(self) -> str:
        parts = self.plan.verdict.parts.items()
        return " + ".join(f"{name} {format_value(part)}" for name, part in parts if part)

    def capacity(self) -> str:
        """Return the capacity of the vehicles in use, or the range of their capacities."""
        capacities = [route.vehicle.capacity for route in self.plan.routes]
        return " to ".join(map(format_value, sorted({min(capacities), max(capacities)})))

    @functools.cached_property
    def time_span(self) -> tuple[float, float]:
        """The times of the first departure and the last return."""
        first = min(route.visits[0].start for route in self.plan.routes)
        last = max(route.visits[-1].arrival for route in self.plan.routes)
        return first, last if last > first else first + 1

    def format_time(self, time: float) -> str:
        instance = self.plan.instance
        return instance.format_time(round(time)) if instance.clock else rounded(time)

    def format_distance(self, distance: float) -> str:
        return f"{rounded(distance)} {self.plan.instance.distance_unit}".rstrip()


def depot_use(depot: DepotDetails) -> str:
    """Return a depot's load and capacity in words, such as "9 of 20"."""
    if not 0 < depot.capacity < math.inf:
        return rounded(depot.load) + (", no limit" if depot.capacity else "")
    return f"{rounded(depot.load)} of {rounded(depot.capacity)}"


def _unwrapped(longitude: Floats) -> Floats:
    """Cut the longitudes at their widest gap, so that sites around 180 degrees stay together."""
    ordered = np.sort(longitude)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return np.where(longitude < west, longitude + 360, longitude)


def _from_distances(instance: Instance) -> Floats:
    """Return positions whose distances resemble the matrix, by landmark MDS (classical scaling)."""
    assert instance.matrix is not None
    count = len(instance.matrix)
    landmarks = np.linspace(0, count - 1, min(count, MAX_LANDMARKS)).astype(int)
    there, back = instance.matrix[landmarks], instance.matrix[:, landmarks].T
    lengths = np.minimum(there, back)
    lengths[np.arange(len(landmarks)), landmarks] = 0
    # A huge entry that stands for "no road" would dwarf the rest: take detours where shorter.
    for row, landmark in enumerate(landmarks):
        lengths = np.minimum(lengths, lengths[:, [landmark]] + lengths[row])
    # Sites that no road connects are drawn far apart.
    lengths = np.minimum(lengths, lengths[np.isfinite(lengths)].max() * 1.5)
    squares = lengths**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    weights = np.where(values > 1e-9 * values[0], np.maximum(values, 1e-300) ** -0.5, 0)
    points: Floats = (among.mean(axis=1) - squares.T) @ (vectors * weights) / 2
    return points
