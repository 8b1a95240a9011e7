"""A search that logs its steps. It is a subclass, so that other searches are not slowed."""

from __future__ import annotations

import math
from typing import Any

from hyflex_py.core.contracts.strategy import Heuristic, Step
from hyflex_py.core.data.step_log import StepLog
from hyflex_py.core.search.search import Search, Slot

CONSTRUCTION = "construction"


class LoggedSearch(Search):
    """Applies each verdict to all steps since the previous one, which led to that candidate."""

    def __init__(self, sign: int, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._sign = sign
        self._kinds = [heuristic.kind.value for heuristic in self.state.heuristics]
        self._log = StepLog.empty()
        self._appenders = [column.append for column in self._log.values()]
        self._verdicts: list[bool | None] = self._log["accepted"]
        self._judged_rows = range(0)
        self._last_step: Step | None = None

    def construct(self) -> Slot:
        evaluations, effort, best = self.state.evaluations, self._effort(), self._feasible_cost
        slot = super().construct()
        if self.state.evaluations > evaluations:
            unset = (math.nan,) * 3
            outcome = (self._sign * slot.cost, self._effort() - effort, self._feasible_cost < best)
            self._add_row("construct", CONSTRUCTION, *unset, *outcome)
        return slot

    def apply(
        self,
        heuristic: Heuristic,
        slot: Slot,
        intensity: float | None = None,
        partner: Slot | None = None,
        *,
        depth: float | None = None,
        into: Slot | None = None,
    ) -> Step:
        step = super().apply(heuristic, slot, intensity, partner, depth=depth, into=into)
        used = self._context.intensity
        self._add_row(
            heuristic.name,
            self._kinds[heuristic.index],
            used,
            used if depth is None else depth,
            self._sign * step.before,
            self._sign * step.after,
            step.effort,
            step.new_best,
        )
        self._last_step = step
        return step

    def accept(self, candidate_cost: float, incumbent_cost: float) -> bool:
        verdict = super().accept(candidate_cost, incumbent_cost)
        self.judged(verdict)
        return verdict

    def judged(self, accepted: bool) -> None:
        rows = self._judged_rows = (
            range(self._judged_rows.stop, len(self._verdicts)) or self._judged_rows
        )
        self._verdicts[rows.start : rows.stop] = [bool(accepted)] * len(rows)

    def _summary(self) -> dict[str, Any]:
        self._note_rejection()
        for column in self._log.values():  # Ctrl-C may have left half a row.
            del column[len(self._verdicts) :]
        return super()._summary() | {"steps": self._log}

    def _add_row(self, *cells: object) -> None:
        self._note_rejection()
        row = (self.state.evaluations, self._budget.elapsed(), *cells, None)
        for append, cell in zip(self._appenders, row, strict=True):
            append(cell)

    def _note_rejection(self) -> None:
        """Record a rejection that the loop made by clearing `Step.accepted` after the step."""
        if self._last_step is not None and not self._last_step.accepted:
            self.judged(False)
        self._last_step = None
