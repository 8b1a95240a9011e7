"""The heuristics, compiled by Numba. Any edit in this folder recompiles them."""
