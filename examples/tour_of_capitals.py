"""Find the shortest round trip by air through 20 European capitals.

The script builds a travelling salesman instance from a matrix of great-circle distances, solves
it, and draws the tour as `tour.png` in the current folder.
"""

import numpy as np
from matplotlib.figure import Figure

import hyflex_py
from hyflex_tsp import Instance

EARTH_RADIUS_KM = 6371
# Latitude and longitude, in degrees.
CAPITALS = {
    "Amsterdam": (52.37, 4.90),
    "Athens": (37.98, 23.73),
    "Belgrade": (44.82, 20.46),
    "Berlin": (52.52, 13.40),
    "Bern": (46.95, 7.45),
    "Bucharest": (44.43, 26.10),
    "Budapest": (47.50, 19.04),
    "Copenhagen": (55.68, 12.57),
    "Dublin": (53.35, -6.26),
    "Helsinki": (60.17, 24.94),
    "Lisbon": (38.72, -9.14),
    "London": (51.51, -0.13),
    "Madrid": (40.42, -3.70),
    "Oslo": (59.91, 10.75),
    "Paris": (48.86, 2.35),
    "Prague": (50.08, 14.44),
    "Riga": (56.95, 24.11),
    "Rome": (41.90, 12.50),
    "Stockholm": (59.33, 18.07),
    "Warsaw": (52.23, 21.01),
}


def great_circle_distances(degrees: np.ndarray) -> np.ndarray:
    """Return the distance in km between each pair of points, by the haversine formula."""
    latitude, longitude = np.radians(degrees).T
    north_south = np.sin((latitude[:, None] - latitude) / 2) ** 2
    east_west = np.sin((longitude[:, None] - longitude) / 2) ** 2
    haversine = north_south + np.outer(np.cos(latitude), np.cos(latitude)) * east_west
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def draw_tour(tour: list[str], path: str) -> None:
    figure = Figure(figsize=(8, 6), layout="constrained")
    axes = figure.subplots()
    latitudes, longitudes = zip(*(CAPITALS[city] for city in [*tour, tour[0]]), strict=True)
    axes.plot(longitudes, latitudes, marker="o", color="lightsteelblue", markerfacecolor="navy")
    for city, (latitude, longitude) in CAPITALS.items():
        axes.annotate(city, (longitude, latitude), xytext=(5, 5), textcoords="offset points")
    axes.set(xlabel="Longitude", ylabel="Latitude", aspect=1.5, xlim=(-13, 35), ylim=(36, 63))
    figure.savefig(path)


def main() -> None:
    names = list(CAPITALS)
    instance = Instance(matrix=great_circle_distances(np.array(list(CAPITALS.values()))))
    result = hyflex_py.run(instance, max_evals=200)

    tour = [names[number - 1] for number in result.solution["tour"]]  # Cities count from 1.
    print(f"The tour is {result.cost:.0f} km long: {', '.join(tour)}.")
    draw_tour(tour, "tour.png")


if __name__ == "__main__":
    main()
