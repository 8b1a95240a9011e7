"""Turns Java's solution objects into JSON data, and back.

HyFlex's API cannot read a solution in, and prints some wrongly, so this uses its private fields.
The jars' hashes pin those. `load` trusts its data: it must have passed the checker.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hyflex_java import jvm

Data = Mapping[str, Any]


class Form(NamedTuple):
    """`save` takes a solution, and `load` takes Java's domain object and the data."""

    save: Callable[[Any], dict[str, Any]]
    load: Callable[[Any, Data], Any]


def _from_one(indices: Any) -> list[int]:
    return [int(index) + 1 for index in indices]


def _from_zero(ids: list[int]) -> Any:
    return jvm.ints([number - 1 for number in ids])


def _save_assignment(solution: Any) -> dict[str, Any]:
    variables = jvm.get(solution, "variables")
    state = jvm.field(variables[0], "state")
    return {"true": [at for at, it in enumerate(variables, 1) if state.getBoolean(it)]}


def _load_assignment(java: Any, data: Data) -> Any:
    solution = jvm.new("SAT.SAT$Solution", java)
    variables = jvm.get(solution, "variables")
    state = jvm.field(variables[0], "state")
    for number in data["true"]:
        state.setBoolean(variables[number - 1], True)
    return solution


def _save_bins(solution: Any) -> dict[str, Any]:
    pieces = jvm.field(jvm.java_class("BinPacking.Bin"), "piecesInThisBin")
    number = jvm.field(jvm.java_class("BinPacking.Piece"), "number")
    bins = [_from_one(map(number.getInt, pieces.get(it))) for it in jvm.get(solution, "solution")]
    return {"bins": list(filter(None, bins))}


def _load_bins(java: Any, data: Data) -> Any:
    content = jvm.field(jvm.java_class("BinPacking.Bin"), "piecesInThisBin")
    number = jvm.field(jvm.java_class("BinPacking.Piece"), "number")
    pieces = {int(number.getInt(piece)) + 1: piece for piece in jvm.get(java, "pieces")}
    solution = jvm.new("BinPacking.BinPacking$Solution", java)
    bins = jvm.get(solution, "solution")
    # Java exits unless the bins are sorted, fullest first, and only the last is empty.
    packing: list[list[int]] = [*data["bins"], []]
    for items in packing:
        bins.add(one := jvm.new("BinPacking.Bin"))
        content.get(one).addAll([pieces[item] for item in items])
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
    order = _from_zero(data["order"])
    makespan = jvm.call(java, "evaluatePermutation", order, jvm.get(java, "probInstance"))
    return jvm.new("FlowShop.Solution", order, float(makespan))


def _load_tour(java: Any, data: Data) -> Any:
    tour = _from_zero(data["tour"])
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
    places = jvm.get(java, "instance").getDemands()
    solution = jvm.java_class("VRP.Solution")()
    for number, clients in enumerate(data["routes"]):
        route = jvm.java_class("VRP.Route")(places[0], number, 0)
        for client in clients:
            route.addPenultimate(places[client], 0.0)
        solution.getRoutes().add(java.reOptimise(route))  # This works out the times.
    return solution


def _save_packed(solution: Any) -> dict[str, Any]:
    return {"packed": [at for at, packed in enumerate(jvm.get(solution, "knapsack"), 1) if packed]}


def _load_packed(java: Any, data: Data) -> Any:
    solution = jvm.java_class("KP.SolutionKP")(java.getLoadedBenchmark())
    for item in data["packed"]:
        solution.insert(item - 1)
    return solution


def _load_locations(java: Any, data: Data) -> Any:
    solution = jvm.java_class("QAP.SolutionQAP")(java.getLoadedBenchmark())
    jvm.field(solution, "fac2loc").set(solution, _from_zero(data["locations"]))
    jvm.field(solution, "assigned").setInt(solution, len(data["locations"]))
    return solution


def _save_side(solution: Any) -> dict[str, Any]:
    return {"side": [at for at, side in enumerate(jvm.get(solution, "assignment"), 1) if side == 1]}


def _load_side(java: Any, data: Data) -> Any:
    graph, first_side = java.getLoadedBenchmark(), set(data["side"])
    solution = jvm.java_class("MAC.SolutionMAC")(graph)
    for vertex in range(graph.getNvertices()):
        solution.insert(vertex, 1 if vertex + 1 in first_side else 2)
    return solution


def _permutation(key: str, field: str) -> Callable[[Any], dict[str, Any]]:
    return lambda solution: {key: _from_one(jvm.get(solution, field))}


FORMS = {
    "sat": Form(_save_assignment, _load_assignment),
    "binpacking": Form(_save_bins, _load_bins),
    "personnel": Form(_save_roster, _load_roster),
    "flowshop": Form(_permutation("order", "permutation"), _load_order),
    "tsp": Form(_permutation("tour", "permutation"), _load_tour),
    "vrp": Form(_save_routes, _load_routes),
    "knapsack": Form(_save_packed, _load_packed),
    "qap": Form(_permutation("locations", "fac2loc"), _load_locations),
    "maxcut": Form(_save_side, _load_side),
}
