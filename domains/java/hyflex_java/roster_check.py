"""Has Java re-cost a saved roster, as we have no checker for its dozens of kinds of penalty."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from hyflex_java.catalogue import Instance
from hyflex_java.memory import Memory
from hyflex_java.serialisation import empty_roster, new_shift
from hyflex_py import Verdict

CAVEAT = "The cost is Java's word: Java re-costed the saved roster, and no checker of ours did."
_FORBIDDEN = -1


def check(instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    """Build the roster afresh, in a Java object that no search uses."""
    shifts = solution.get("shifts")
    if not isinstance(shifts, Mapping):
        return Verdict(math.nan, ["the solution has no table 'shifts'"])
    roster = empty_roster(_judge(instance))
    if faults := list(_assign(roster, shifts)):
        return Verdict(math.nan, faults)
    return Verdict(int(roster.RecalculateAllPenalties()), caveat=CAVEAT)


@functools.lru_cache(2)
def _judge(instance: Instance) -> Any:
    return Memory(instance, seed=0).java


def _assign(roster: Any, shifts: Mapping[str, Any]) -> Iterator[str]:
    """Fill the roster, and yield what is wrong with the shifts."""
    period = roster.SchedulingPeriod
    employees = {str(it.EmployeeDescription.ID): it for it in roster.Employees}
    types = [str(period.GetShiftType(at).ID) for at in range(period.ShiftTypesCount)]
    yield from (f"employee {name!r} is missing" for name in employees if name not in shifts)
    for name, own in shifts.items():
        if name not in employees:
            yield f"there is no employee {name!r}"
        elif not isinstance(own, list):
            yield f"employee {name!r} has no list of shifts"
        else:
            for entry in own:
                match entry:
                    case [int(day), kind] if 1 <= day <= period.NumDaysInPeriod and kind in types:
                        shift = new_shift(roster, int(day), kind)
                        if employees[name].ViolationsForAssigningShift(shift) == _FORBIDDEN:
                            yield f"employee {name!r} cannot work {kind} on day {day}"
                        else:
                            roster.AssignShift(employees[name], shift)
                    case _:
                        yield f"employee {name!r} has {entry!r}, which is no [day, shift type]"
