"""Simulated annealing by single moves, in which the capacities are elastic (soft) constraints.

Costs must be symmetric, so a route has two ends and no direction. A move is priced in constant
time and then written down as splices. With pickups, their peak loads are checked in full before
they are applied.
"""
