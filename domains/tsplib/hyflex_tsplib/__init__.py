"""TSPLIB's file format and distance rules, which the TSP and routing domains share."""

from hyflex_tsplib.distances import METRICS, distance
from hyflex_tsplib.parser import EXACT_SCALE, TsplibFile
from hyflex_tsplib.rounding import metric_fault, rounding_fault

__all__ = ["EXACT_SCALE", "METRICS", "TsplibFile", "distance", "metric_fault", "rounding_fault"]
