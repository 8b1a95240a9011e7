"""Annealing by single moves while vehicles and depots stretch beyond their capacities.

It takes costs to be symmetric, so a route has two ends and no direction. A move is judged in
constant time, then drafted, checked in full if there are pickups, and written.
"""
