"""Converts columns and flags to one unit each of load, money, distance and time."""
