"""The routing search: the `Problem` of a run, with its initial plans and its heuristics.

Start at `problem`. `preprocessing` turns an instance into the engine's network, and `pools` wraps
the engine's operators as heuristics. `construction`, `depots` and `annealing` are the Python code
that drives the compiled code in `engine`.
"""
