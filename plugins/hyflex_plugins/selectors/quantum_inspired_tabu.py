from hyflex_plugins.mechanics import Tabu
from hyflex_plugins.selectors.quantum_inspired import QuantumInspired


class QuantumInspiredTabu(Tabu, QuantumInspired):
    """The quantum-inspired selector `qs` with a tabu list.

    A heuristic that fails to improve the solution is tabu until another one changes the cost. The
    rest of the rule and the parameters are those of `QuantumInspired`.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, QS2.
    """

    name = "qs2"
