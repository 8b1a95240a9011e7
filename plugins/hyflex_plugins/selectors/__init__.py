"""Selectors: the rules that choose which low-level heuristic (operator) to apply next.

A step's improvement rate is its decrease in cost divided by |cost before|, and its effort is the
work that it counted. `mechanics.Rounds` explains the selectors that work in rounds.
"""
