from attrs import define

from hyflex_py import Heuristic, Kind, Loop, Option, Search, Step, parameter

INTENSITIES = (0.05, 0.05, 0.05, 0.05, 0.1, 0.1, 0.2, 0.3, 0.5)
PERTURBATIONS = (Kind.MUTATION, Kind.RUIN_RECREATE)


@define
class Transformed(Loop):
    """Transform the set of heuristics in three ways, so that even uniform selection does well.

    - Acceptance: the acceptor judges every single call of a heuristic.
    - Repetition: the chosen heuristic is repeated until it has spent `effort`, but at most
      `repeats` times, so that fast heuristics get as much of the budget as slow ones.
    - Intensity: if `intensities` is true, each perturbation is offered nine times, at intensities
      from 0.05 to 0.5, most of them low. Each local search is offered nine times too, at its
      default depth.

    The selector learns of all the repetitions as one step. Crossovers are not used. The settings
    `--acceptor am`, `effort=0` and `intensities=false` each switch one transformation off.

    Source: Sobotka, Kletzander, Musliu and Rudová (2025). The three principles and the uniform
    selection are theirs, and all the values are our reconstruction.
    """

    name = "transformed"
    default_selector = "random"
    default_acceptor = "cooling-threshold"

    effort: int = parameter(50_000, "Effort for the repetitions of one choice", at_least=0)
    repeats: int = parameter(100, "Largest number of repetitions of one choice", at_least=1)
    intensities: bool = parameter(True, "Whether to offer perturbations at several intensities")

    def run(self, search: Search) -> None:
        state = search.state
        pool = search.of_kind(*PERTURBATIONS, Kind.LOCAL_SEARCH) or state.heuristics
        pairs = [(heuristic, level) for heuristic in pool for level in self._levels(heuristic)]
        options = [Option.of(index, *pair) for index, pair in enumerate(pairs)]
        search.offer(options)
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        while True:
            option = search.select(options)
            combined = Step(option, incumbent.cost, incumbent.cost, effort=0, accepted=False)
            for _ in range(self.repeats):
                step = search.apply(option.base, incumbent, option.intensity, into=candidate)
                combined.effort += step.effort
                combined.new_best |= step.new_best
                if search.accept(step.after, step.before):
                    incumbent, candidate, combined.accepted = candidate, incumbent, True
                if combined.effort >= self.effort:
                    break
            combined.after = incumbent.cost if combined.accepted else candidate.cost
            search.learn(combined)

    def _levels(self, heuristic: Heuristic) -> tuple[float, ...]:
        if not self.intensities:
            return (heuristic.intensity,)
        if heuristic.kind in PERTURBATIONS:
            return INTENSITIES
        return (heuristic.intensity,) * len(INTENSITIES)
