from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.frr_mab import FrrMab


class FrrMabTabu(Tabu, FrrMab):
    """`frr-mab`, barring a heuristic that failed until another changes the cost.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, FMT.
    """

    name = "fmt"
    aliases = ("frr-mab-ts",)
