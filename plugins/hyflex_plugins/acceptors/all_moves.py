from hyflex_py import Acceptor, State


class AllMoves(Acceptor):
    """All moves: accept every candidate, however much worse it is.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.2, AM.
    """

    name = "am"

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        return True
