"""Proves the optimum of a small instance, or a lower bound, with a mixed-integer program.

`solver` runs a short search, and then has `worker` run `branch_and_cut` in a child process. That
solves the model of `formulation`, strengthened by `cuts`. `mip` hands the model to HiGHS.
"""

from hyflex_clrp.exact.solver import ExactResult, solve

__all__ = ["ExactResult", "solve"]
