"""A run passes once through six stages: load, resolve, prepare, search, check and report.

No stage calls another. `complete` joins the last three.
"""
