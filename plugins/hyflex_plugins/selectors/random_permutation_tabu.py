from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.random_permutation import RandomPermutation


class RandomPermutationTabu(Tabu, RandomPermutation):
    """Tabu selection: the random permutation `rp` with a tabu list.

    A heuristic that fails to improve the solution is tabu until another one changes the cost. The
    rest of the rule and the parameters are those of `RandomPermutation`.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, TS.
    """

    name = "ts"
