from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.fitness_rate_rank import FitnessRateRank


class FitnessRateRankTabu(Tabu, FitnessRateRank):
    """`frr-mab`, barring a heuristic that failed until another changes the cost.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, FMT.
    """

    name = "fmt"
    aliases = ("frr-mab-ts",)
