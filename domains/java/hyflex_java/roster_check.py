"""The check of a saved roster, whose cost Java recomputes.

We have no independent checker for rosters, which have dozens of kinds of penalty.
"""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from hyflex_java.catalogue import Instance
from hyflex_java.memory import Memory
from hyflex_java.serialisation import empty_roster, new_shift
from hyflex_py import Verdict

CAVEAT = "The cost is not independently verified: Java itself re-costed the saved roster."
_FORBIDDEN = -1


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """Rebuild the roster in a Java object that no search uses, and have Java cost it."""
    shifts = solution.get("shifts")
    if not isinstance(shifts, Mapping):
        return Verdict(math.nan, ["the solution has no table 'shifts'"])
    roster = empty_roster(_java_domain(instance))
    if faults := list(_assign(roster, shifts)):
        return Verdict(math.nan, faults)
    return Verdict(int(roster.RecalculateAllPenalties()), caveat=CAVEAT)


@functools.lru_cache(2)
def _java_domain(instance: Instance) -> Any:
    return Memory(instance, seed=0).java


def _assign(roster: Any, shifts: Mapping[str, Any]) -> Iterator[str]:
    """Assign the shifts to the roster, and yield a message for each invalid one."""
    period = roster.SchedulingPeriod
    employees = {str(person.EmployeeDescription.ID): person for person in roster.Employees}
    types = [str(period.GetShiftType(index).ID) for index in range(period.ShiftTypesCount)]
    yield from (f"employee {name!r} is missing" for name in employees if name not in shifts)
    for name, entries in shifts.items():
        if name not in employees:
            yield f"there is no employee {name!r}"
        elif not isinstance(entries, list):
            yield f"employee {name!r} has no list of shifts"
        else:
            for entry in entries:
                match entry:
                    case [int(day), kind] if 1 <= day <= period.NumDaysInPeriod and kind in types:
                        shift = new_shift(roster, int(day), kind)
                        if employees[name].ViolationsForAssigningShift(shift) == _FORBIDDEN:
                            yield f"employee {name!r} cannot work {kind} on day {day}"
                        else:
                            roster.AssignShift(employees[name], shift)
                    case _:
                        yield f"employee {name!r} has {entry!r}, which is not [day, shift type]"
