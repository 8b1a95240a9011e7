"""Settings of the annealing."""

from hyflex_py.compiled import Struct


class Tuning(Struct):
    mean_removed: float = 10.0
    longest_string: float = 10.0
    split_rate: float = 0.5
    split_growth: float = 0.7
    rehome_rate: float = 0.03
    new_route_rate: float = 0.02
    tails_rate: float = 0.02
    excess_step: float = 0.002
    excess_share: float = 0.3
