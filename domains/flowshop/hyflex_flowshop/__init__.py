"""The permutation flow shop."""

from hyflex_flowshop.model import Instance

__all__ = ["Instance"]
