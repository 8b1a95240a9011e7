from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.fitness_rate_rank import FitnessRateRank


class FitnessRateRankTabu(Tabu, FitnessRateRank):
    """The fitness-rate-rank bandit `frr-mab` with a tabu list.

    A heuristic that fails to improve the solution is tabu until another one changes the cost. The
    rest of the rule and the parameters are those of `FitnessRateRank`.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, FMT.
    """

    name = "fmt"
    aliases = ("frr-mab-ts",)
