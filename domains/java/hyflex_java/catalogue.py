"""The contents of the jars: nine subdomains, with their heuristics and their instances."""

import csv
import functools
from importlib.resources import files

from attrs import frozen

from hyflex_py import InputError, did_you_mean

MAIN_JAR, PERSONNEL_JAR, EXTENSION_JAR = "chesc-fixed-no-ps.jar", "chesc-ps.jar", "hyflex_ext.jar"


@frozen(kw_only=True)
class Subdomain:
    """One of Java HyFlex's `ProblemDomain` classes.

    Attributes:
        heuristics: Our names for its heuristics, in the order of HyFlex's indices.
        memory: The name of the private field that holds its solutions.
        undeclared_intensity: Heuristics that read the intensity, although Java does not say so.
        in_place: Heuristics that modify their source slot, whatever the destination slot is.
        timed: Local searches that stop after depth × `TIMED_SEARCH_SECONDS` of wall time.
    """

    java_class: str
    jar: str
    memory: str
    heuristics: tuple[str, ...]
    undeclared_intensity: tuple[int, ...] = ()
    in_place: tuple[int, ...] = ()
    timed: tuple[int, ...] = ()


TIMED_SEARCH_SECONDS = 10.0

SUBDOMAINS = {
    "sat": Subdomain(
        java_class="SAT.SAT",
        jar=MAIN_JAR,
        memory="solutionMemory",
        heuristics=(
            *("gsat", "hsat", "walksat", "flip-in-false-clause", "flip-any", "novelty"),
            *("redraw", "climb-in-false-clauses", "climb-anywhere", "two-point", "one-point"),
        ),
    ),
    "binpacking": Subdomain(
        java_class="BinPacking.BinPacking",
        jar=MAIN_JAR,
        memory="solutionMemory",
        heuristics=(
            *("swap", "repack-fullest", "repack-emptiest", "dissolve-emptiest"),
            *("trade-from-emptiest", "split-bin", "climb-by-swaps", "exon-shuffling"),
        ),
    ),
    "personnel": Subdomain(
        java_class="PersonnelScheduling.PersonnelScheduling",
        jar=PERSONNEL_JAR,
        memory="solutions",
        heuristics=(
            *("new-swaps", "horizontal-swaps", "vertical-swaps"),
            *("variable-depth", "variable-depth-with-patterns"),
            *("rebuild-one", "rebuild-few", "rebuild-share"),
            *("best-assignments", "scatter", "common-assignments", "unassign"),
        ),
        timed=(3, 4),
    ),
    "flowshop": Subdomain(
        java_class="FlowShop.FlowShop",
        jar=MAIN_JAR,
        memory="memory",
        heuristics=(
            *("reinsert", "swap", "shuffle", "shuffle-some", "neh"),
            *("iterated-greedy", "iterated-greedy-beam"),
            *("best-insertion", "first-insertion", "sampled-best", "sampled-first"),
            *("ox", "ppx", "pmx", "one-point"),
        ),
    ),
    "tsp": Subdomain(
        java_class="travelingSalesmanProblem.TSP",
        jar=MAIN_JAR,
        memory="memory",
        heuristics=(
            *("reinsert", "swap", "shuffle", "shuffle-some", "reverse", "iterated-greedy"),
            *("first-2-opt", "best-2-opt", "3-opt", "ox", "pmx", "ppx", "one-point"),
        ),
        in_place=(6, 7, 8),
    ),
    "vrp": Subdomain(
        java_class="VRP.VRP",
        jar=MAIN_JAR,
        memory="solutions",
        heuristics=(
            *("swap-adjacent", "or-opt", "ruin-by-place", "ruin-by-time", "climb-by-shifts"),
            *("combine", "combine-longest", "shift", "2-opt-star", "geni"),
        ),
        undeclared_intensity=(7,),
    ),
    "knapsack": Subdomain(
        java_class="KP.KnapsackProblem",
        jar=EXTENSION_JAR,
        memory="c_memory",
        heuristics=(
            *("pack-first", "pack-best", "fill-by-ratio", "pack-lightest"),
            *("first-swap", "best-swap", "swap", "swap-by-ratio"),
            *("remove", "remove-by-profit", "remove-by-weight"),
            *("refill-by-profit", "refill-by-ratio", "intersect", "union-first", "union-best"),
        ),
    ),
    "qap": Subdomain(
        java_class="QAP.QAP",
        jar=EXTENSION_JAR,
        memory="c_memory",
        heuristics=(
            *("first-swaps", "best-swaps", "swap", "tabu-swaps"),
            *("reassign", "reassign-by-facility", "reassign-by-location", "pmx", "ox"),
        ),
    ),
    "maxcut": Subdomain(
        java_class="MAC.MaxCut",
        jar=EXTENSION_JAR,
        memory="c_memory",
        heuristics=(
            *("first-flips", "best-flips", "best-edge-flip", "flip", "flip-edge"),
            *("redraw", "rebuild", "rebuild-around", "one-point", "keep-common"),
        ),
    ),
}


@functools.cache
def _instance_rows() -> dict[str, list[dict[str, str]]]:
    """Return each subdomain's rows of `instances.csv`, in the order of HyFlex's indices."""
    text = files("hyflex_java").joinpath("instances.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    return {name: [row for row in rows if row["subdomain"] == name] for name in SUBDOMAINS}


@frozen
class Instance:
    """An instance, identified by its subdomain, such as "sat", and its index in HyFlex."""

    subdomain: str
    index: int

    def __attrs_post_init__(self) -> None:
        if self.subdomain not in SUBDOMAINS:
            hint = did_you_mean(str(self.subdomain), SUBDOMAINS)
            raise InputError(f"Java HyFlex has no domain {self.subdomain!r}. {hint}")
        last = len(_instance_rows()[self.subdomain]) - 1
        if type(self.index) is not int or not 0 <= self.index <= last:
            raise InputError(
                f"Java HyFlex has no instance {self.name}, "
                f"only {self.subdomain}-0 to {self.subdomain}-{last}"
            )

    @property
    def name(self) -> str:
        return f"{self.subdomain}-{self.index}"

    @property
    def title(self) -> str:
        """The instance's name in the literature."""
        return _instance_rows()[self.subdomain][self.index]["title"]

    @property
    def resource(self) -> str:
        """The path of the instance's file inside the jar."""
        return _instance_rows()[self.subdomain][self.index]["resource"]


@functools.cache
def instances() -> dict[str, Instance]:
    """Return all 98 instances by name."""
    return {
        f"{subdomain}-{index}": Instance(subdomain, index)
        for subdomain, rows in _instance_rows().items()
        for index in range(len(rows))
    }
