"""Loops: how heuristics, selector and acceptor combine."""
