from __future__ import annotations

import math

from attrs import define

from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter


@define
class Race(Loop):
    """Races many starts by successive halving, then breeds the finalists."""

    name = "race"
    default_selector = "random"
    default_acceptor = "am"

    entrants: int = parameter(48, "", at_least=1)
    heats: float = parameter(0.2, "")
    finalists: int = parameter(4, "")
    population: int = parameter(10, "")
    training: float = parameter(0.3, "")
    crossover: float = parameter(0.5, "")
    reheat: float = parameter(0.0, "")
    reheat_steps: int = parameter(30, "")
    reheat_from: float = parameter(0.6, "")
    last: int = parameter(2, "")
    ximax: float = parameter(0.5, "")
    verbose: int = parameter(0, "")

    def run(self, search: Search) -> None:
        self_ = self
        state = search.state
        annealers = search.of_kind(Kind.RUIN_RECREATE)
        climbers = search.of_kind(Kind.LOCAL_SEARCH)
        mutations = search.of_kind(Kind.MUTATION)
        crossovers = search.of_kind(Kind.CROSSOVER)
        rng = state.rng

        def log(tag, slots):
            if self.verbose:
                print(
                    tag,
                    f"{state.progress:.2f}",
                    state.evaluations,
                    " ".join(f"{s.cost:.6g}/{s._solution.depot_key % 100}" for s in slots[:12]),
                )

        def cool(slot: Slot, share: float, hot: float = 1.0) -> None:
            start = state.progress
            while (done := (state.progress - start) / share) < 1.0:
                search.apply(annealers[0], slot, hot * (1.0 - done))

        def descend(slot: Slot) -> None:
            for climber in climbers:
                search.apply(climber, slot)

        def recool(slot, share, hot=1.0):
            other = search.copy(slot)
            cool(other, share, hot)
            return min(other, slot, key=lambda s: s.cost)

        rounds = max(1, math.ceil(math.log2(self.entrants / self.finalists)))
        field = []
        for _ in range(self.entrants):
            slot = search.construct()
            cool(slot, self.heats / rounds / self.entrants, 0.8)
            field.append(slot)
        for _ in range(rounds - 1):
            field.sort(key=lambda slot: slot.cost)
            log("heat", field)
            field = field[: (len(field) + 1) // 2]
            field = [recool(slot, self.heats / rounds / len(field), 0.9) for slot in field]
        field.sort(key=lambda slot: slot.cost)
        log("heat", field)
        field = field[: self.finalists]
        members = []
        for index in range(self.population):
            if index < len(field):
                members.append(recool(field[index], self.training / self.population))
            else:
                ranked = sorted(members, key=lambda s: s.cost)
                slot = search.copy(ranked[int(len(ranked) * rng.random() ** 3)])
                cool(slot, self.training / self.population)
                members.append(slot)
        start = state.progress
        child = search.copy(members[0])
        turns = 0
        while True:
            members.sort(key=lambda slot: slot.cost)
            done = (state.progress - start) / (1.0 - start + 1e-9)
            size = round(self.population + (self.last - self.population) * done)
            if size < len(members):
                log(f"breed {turns}", members)
                del members[size:]
            for index, member in enumerate(members):
                turns += 1
                search.copy(member, child)
                draw = rng.random()
                if draw < self.reheat:
                    for step in range(self.reheat_steps):
                        search.apply(
                            annealers[0], child, self.reheat_from * (1 - step / self.reheat_steps)
                        )
                else:
                    crossing = len(members) > 1 and rng.random() < self.crossover
                    partner = (
                        members[(index + 1 + rng.randrange(len(members) - 1)) % len(members)]
                        if crossing
                        else None
                    )
                    heuristic = search.select(crossovers if crossing else mutations)
                    step = search.apply(
                        heuristic, child, self.ximax if crossing else None, partner=partner
                    )
                    descend(child)
                    search.learn(step)
                if child.cost < member.cost and not any(search.same(child, it) for it in members):
                    if self.verbose > 1:
                        print("   ", heuristic.name, index, child.cost - member.cost)
                    members[index], child = child, member
