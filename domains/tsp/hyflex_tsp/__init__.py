"""The symmetric travelling salesman problem."""

from hyflex_tsp.model import Instance

__all__ = ["Instance"]
