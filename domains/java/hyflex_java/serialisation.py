"""Conversion of Java's solution objects to JSON data and back.

HyFlex's API cannot load a solution, and prints some solutions wrongly, so this module uses its
private fields. The hashes of the jars guarantee that those fields exist. Loading trusts its data,
which must have passed the checker.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hyflex_java import jvm

Data = Mapping[str, Any]


class Serialiser(NamedTuple):
    """`save` takes a Java solution. `load` takes Java's domain object and the saved data."""

    save: Callable[[Any], dict[str, Any]]
    load: Callable[[Any, Data], Any]


def _to_ids(indices: Any) -> list[int]:
    return [int(index) + 1 for index in indices]


def _to_indices(ids: list[int]) -> Any:
    return jvm.ints([number - 1 for number in ids])


def _selected(flags: Any) -> list[int]:
    """Return the positions of the true flags, counted from 1."""
    return [number for number, flag in enumerate(flags, 1) if flag]


def _save_assignment(solution: Any) -> dict[str, Any]:
    variables = jvm.get(solution, "variables")
    state = jvm.field(variables[0], "state")
    return {"true": _selected(map(state.getBoolean, variables))}


def _load_assignment(java: Any, data: Data) -> Any:
    solution = jvm.new("SAT.SAT$Solution", java)
    variables = jvm.get(solution, "variables")
    state = jvm.field(variables[0], "state")
    for number in data["true"]:
        state.setBoolean(variables[number - 1], True)
    return solution


def _bin_fields() -> tuple[Any, Any]:
    """Return the fields for a bin's pieces and for a piece's number."""
    content = jvm.field(jvm.java_class("BinPacking.Bin"), "piecesInThisBin")
    return content, jvm.field(jvm.java_class("BinPacking.Piece"), "number")


def _save_bins(solution: Any) -> dict[str, Any]:
    content, number = _bin_fields()
    bins = map(content.get, jvm.get(solution, "solution"))
    return {"bins": [_to_ids(map(number.getInt, pieces)) for pieces in bins if len(pieces)]}


def _load_bins(java: Any, data: Data) -> Any:
    content, number = _bin_fields()
    pieces = {int(number.getInt(piece)) + 1: piece for piece in jvm.get(java, "pieces")}
    solution = jvm.new("BinPacking.BinPacking$Solution", java)
    bins = jvm.get(solution, "solution")
    # Java exits unless the bins are sorted, fullest first, and only the last is empty.
    packing: list[list[int]] = [*data["bins"], []]
    for items in packing:
        bins.add(new_bin := jvm.new("BinPacking.Bin"))
        content.get(new_bin).addAll([pieces[item] for item in items])
    jvm.java_class("java.util.Collections").sort(bins)
    return solution


def _save_roster(roster: Any) -> dict[str, Any]:
    return {
        "shifts": {
            str(employee.EmployeeDescription.ID): [
                [day, str(shift.ShiftType.ID)]
                for day, shifts in enumerate(employee.ShiftsOnDay, 1)
                for shift in shifts
                if shift is not None
            ]
            for employee in roster.Employees
        }
    }


def empty_roster(java: Any) -> Any:
    roster = jvm.java_class("ASAP.NRP.Core.Roster")(jvm.get(java, "bestRoster").SchedulingPeriod)
    roster.Empty()
    return roster


def new_shift(roster: Any, day: int, shift_type: str) -> Any:
    period = roster.SchedulingPeriod
    date = period.ConvertRosterDayToDate(day - 1)
    return jvm.java_class("ASAP.NRP.Core.Shift")(period.GetShiftType(shift_type), date, period)


def _load_roster(java: Any, data: Data) -> Any:
    roster = empty_roster(java)
    for employee, shifts in data["shifts"].items():
        for day, shift_type in shifts:
            roster.AssignShift(roster.GetEmployee(employee), new_shift(roster, day, shift_type))
    roster.RecalculateAllPenalties()
    return roster


def _load_order(java: Any, data: Data) -> Any:
    order = _to_indices(data["order"])
    makespan = jvm.call(java, "evaluatePermutation", order, jvm.get(java, "probInstance"))
    return jvm.new("FlowShop.Solution", order, float(makespan))


def _load_tour(java: Any, data: Data) -> Any:
    tour = _to_indices(data["tour"])
    length = jvm.call(java.algorithms, "computeCost", tour)
    return jvm.new("travelingSalesmanProblem.TspSolution", tour, float(length))


def _save_routes(solution: Any) -> dict[str, Any]:
    def clients(route: Any) -> list[int]:
        ids, stop = [], route.getFirst()
        while (stop := stop.getNext()).getNext() is not None:
            ids.append(int(stop.getCurrLocation().getId()))
        return ids

    return {"routes": [clients(route) for route in solution.getRoutes()]}


def _load_routes(java: Any, data: Data) -> Any:
    locations = jvm.get(java, "instance").getDemands()
    solution = jvm.java_class("VRP.Solution")()
    for number, clients in enumerate(data["routes"]):
        route = jvm.java_class("VRP.Route")(locations[0], number, 0)
        for client in clients:
            route.addPenultimate(locations[client], 0.0)
        solution.getRoutes().add(java.reOptimise(route))  # This works out the times.
    return solution


def _save_packed(solution: Any) -> dict[str, Any]:
    return {"packed": _selected(jvm.get(solution, "knapsack"))}


def _load_packed(java: Any, data: Data) -> Any:
    solution = jvm.java_class("KP.SolutionKP")(java.getLoadedBenchmark())
    for item in data["packed"]:
        solution.insert(item - 1)
    return solution


def _load_locations(java: Any, data: Data) -> Any:
    solution = jvm.java_class("QAP.SolutionQAP")(java.getLoadedBenchmark())
    jvm.field(solution, "fac2loc").set(solution, _to_indices(data["locations"]))
    jvm.field(solution, "assigned").setInt(solution, len(data["locations"]))
    return solution


def _save_side(solution: Any) -> dict[str, Any]:
    return {"side": _selected(side == 1 for side in jvm.get(solution, "assignment"))}


def _load_side(java: Any, data: Data) -> Any:
    graph, first_side = java.getLoadedBenchmark(), set(data["side"])
    solution = jvm.java_class("MAC.SolutionMAC")(graph)
    for vertex in range(graph.getNvertices()):
        solution.insert(vertex, 1 if vertex + 1 in first_side else 2)
    return solution


def _permutation(key: str, field: str) -> Callable[[Any], dict[str, Any]]:
    return lambda solution: {key: _to_ids(jvm.get(solution, field))}


SERIALISERS = {
    "sat": Serialiser(_save_assignment, _load_assignment),
    "binpacking": Serialiser(_save_bins, _load_bins),
    "personnel": Serialiser(_save_roster, _load_roster),
    "flowshop": Serialiser(_permutation("order", "permutation"), _load_order),
    "tsp": Serialiser(_permutation("tour", "permutation"), _load_tour),
    "vrp": Serialiser(_save_routes, _load_routes),
    "knapsack": Serialiser(_save_packed, _load_packed),
    "qap": Serialiser(_permutation("locations", "fac2loc"), _load_locations),
    "maxcut": Serialiser(_save_side, _load_side),
}
