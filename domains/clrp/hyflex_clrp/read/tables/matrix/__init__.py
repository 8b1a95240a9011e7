"""Reads matrices of road distances and travel times, and checks them against the coordinates."""
