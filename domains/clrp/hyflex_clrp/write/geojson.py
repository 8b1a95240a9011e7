"""Writes a plan as GeoJSON (RFC 7946), with a point for each site and a line for each route."""

import itertools
import json
import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hyflex_clrp.write.details import PlanDetails
from hyflex_clrp.write.records import Record, depot_record, route_record, stop_record
from hyflex_clrp.write.style import UNUSED, depot_colours

Position = list[float]
_ENCODER = json.JSONEncoder(allow_nan=False)


def write_geojson(plan: PlanDetails, path: Path) -> None:
    coordinates, geographic = plan.instance.coordinates, plan.instance.geographic
    assert coordinates is not None
    if not geographic:
        logging.getLogger("hyflex").warning(
            "The GeoJSON holds the instance's x and y, which are not longitude and latitude."
        )
    features = _features(plan, coordinates[:, ::-1] if geographic else coordinates)
    with path.open("w", encoding="ascii") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, feature in enumerate(features):
            file.write(f"{',' * bool(number)}\n{_ENCODER.encode(feature)}")
        file.write("\n]}\n")


def _features(plan: PlanDetails, points: Any) -> Iterator[dict[str, Any]]:
    positions, colours = points.tolist(), depot_colours(plan, points)
    for route in plan.routes:
        line = [positions[site] for site in route.sites]
        parts = _cut_at_antimeridian(line) if plan.instance.geographic else [line]
        kind, shape = ("LineString", line) if len(parts) == 1 else ("MultiLineString", parts)
        record = {"type": "route", **route_record(plan, route), "stroke": colours[route.depot]}
        yield _feature(kind, shape, record)
    for route in plan.routes:
        for position, site in enumerate(route.clients, 1):
            record = stop_record(plan, route, position)
            record |= {"marker-color": colours[route.depot], "marker-size": "small"}
            yield _feature("Point", positions[site], record)
    for depot in plan.depots:
        record = {"type": "depot", **depot_record(plan, depot)}
        record |= {"marker-color": colours.get(depot.site, UNUSED), "marker-size": "large"}
        yield _feature("Point", positions[depot.site], record)


def _feature(kind: str, coordinates: object, properties: Record) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """Cut a line at longitude 180, or a short leg across it would be drawn round the world."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in itertools.pairwise(line):
        if abs(next_lon - lon) > 180:
            edge, width = math.copysign(180, lon), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / width if width else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts
