from attrs import define

from hyflex_py import Kind, Loop, Search


@define
class Race(Loop):
    name = "race"

    def run(self, search: Search) -> None:
        (h,) = search.of_kind(Kind.RUIN_RECREATE)[:1]
        slot = search.construct()
        while True:
            search.apply(h, slot, 1 - search.state.progress)
