"""Helpers for messages about the values in a file."""

from hyflex_clrp.instance.size_limits import range_fault
from hyflex_py.domain_tools import quoted

__all__ = ["quoted", "range_fault"]
