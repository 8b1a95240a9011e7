"""Acceptors: whether to keep a result."""
