"""Acceptors: the acceptance criteria that decide whether a candidate replaces the incumbent.

In their docstrings, Δ is the amount by which a candidate costs more than the incumbent, and
progress is the fraction of the budget that has been used.
"""
