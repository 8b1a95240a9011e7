"""The Python side of the routing engine: its set-up, constructors and pools. Not public API."""
