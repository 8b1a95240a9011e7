"""Conformance checks for plugins, one for each contract. Call them from your own tests.

Each check takes a registered name, a class or an object. It returns nothing if the plugin conforms,
and otherwise raises a `ConformanceError` that describes the fault.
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
