from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.random_permutation import RandomPermutation


class RandomPermutationTabu(Tabu, RandomPermutation):
    """`rp`, barring a heuristic that failed until another changes the cost.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, TS.
    """

    name = "ts"
