"""Drives the two annealers of the engine, SISR and `elastic`, on one core or on several."""
