"""Provenance: the code, packages and data files that a run depends on, and their hashes.

A stored run is stale once one of them has changed. Start at `dependencies`, which describes a
domain or a strategy before it runs, and at `origin`, which adds what the run then read.
"""
