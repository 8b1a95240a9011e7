"""Conformance checks, one for each contract. Call them from pytest.

Each takes a registered name, a class or an object, returns nothing if it conforms, and otherwise
raises `ConformanceError` with the fault.
"""

from hyflex_py.testing._domains import check_domain, check_heuristic
from hyflex_py.testing._reproducibility import ConformanceError
from hyflex_py.testing._strategies import check_acceptor, check_loop, check_selector

__all__ = [
    "ConformanceError",
    "check_acceptor",
    "check_domain",
    "check_heuristic",
    "check_loop",
    "check_selector",
]
