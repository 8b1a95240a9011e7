"""Optimal plans, or bounds on them, from a mixed-integer program."""

from hyflex_clrp.exact.solver import ExactResult, solve

__all__ = ["ExactResult", "solve"]
