"""Loops: the hyperheuristics and metaheuristics that drive a search.

A loop combines the domain's heuristics with a selector and an acceptor, or with its own rules.
"""
