"""Chooses which depots to open, by estimates that need no routes. Start at `ranking`."""
