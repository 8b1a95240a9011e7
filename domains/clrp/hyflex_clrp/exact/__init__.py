"""Optimal plans, or bounds on them, from a mixed-integer program."""
