"""Verifies and costs a saved solution in plain Python. It shares no code with the search.

`routes` parses the solution, `schedule` times a route, and `violations` tests each constraint.
"""

from hyflex_clrp.checker.violations import check

__all__ = ["check"]
