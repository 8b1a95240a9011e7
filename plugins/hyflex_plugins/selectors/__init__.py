"""Selectors: which heuristic to apply next."""
