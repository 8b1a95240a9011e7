from hyflex_py import Loop, Search


class Flat(Loop):
    """The classic selection hyperheuristic: select among all heuristics, apply one, and judge.

    The acceptor judges every step, and the selector then learns the outcome and the verdict. A
    crossover's second parent is the best solution.
    """

    name = "flat"

    def run(self, search: Search) -> None:
        heuristics = search.state.heuristics
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        while True:
            step = search.apply(search.select(heuristics), candidate)
            step.accepted = search.accept(step.after, step.before)
            search.learn(step)
            if step.accepted:
                search.copy(candidate, incumbent)
            else:
                search.copy(incumbent, candidate)
