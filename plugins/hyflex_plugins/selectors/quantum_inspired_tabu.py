from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.quantum_inspired import QuantumInspired


class QuantumInspiredTabu(Tabu, QuantumInspired):
    """`qs`, barring a heuristic that failed until another changes the cost.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, QS2.
    """

    name = "qs2"
