"""The maximum cut problem."""

from hyflex_maxcut.model import Instance

__all__ = ["Instance"]
