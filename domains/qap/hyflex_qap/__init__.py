"""The quadratic assignment problem."""

from hyflex_qap.model import Instance

__all__ = ["Instance"]
