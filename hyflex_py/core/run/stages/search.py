"""Runs the loop until the budget is spent, a signal arrives or a plugin fails."""

from __future__ import annotations

import traceback
from pathlib import Path

from hyflex_py.core.contracts.plugin_errors import PluginError, attributed_to
from hyflex_py.core.errors import HyflexError
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.search.budget import BudgetSpent
from hyflex_py.core.search.search import RestartFromFeasible
from hyflex_py.core.system.signals import InterruptHandler


def search(run: ActiveRun, handler: InterruptHandler) -> PluginError | None:
    """Run the loop, and return the plugin's error if one ended it."""
    try:
        try:
            start_run(run)
            _run_loop(run)
        finally:
            handler.may_raise = False
    except BudgetSpent:
        pass
    except KeyboardInterrupt:
        run.budget.interrupt()
    except PluginError as error:
        return error
    except HyflexError as error:  # A plugin raised it, and what was found must not be lost.
        if not run.search.state.evaluations:
            raise
        failure = PluginError(str(error))
        failure.__cause__ = error
        return failure
    except SystemExit as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        return PluginError(f"a plugin's '{frame.name}' ({place}) raised SystemExit")
    return None


def start_run(run: ActiveRun) -> None:
    """Start the observers and the strategies, and record the initial solution."""
    for observer in run.job.observers:
        with attributed_to("observer", observer):
            observer.start(run.search.state)
    if run.problem.feasible(run.first):
        run.record_best(run.first, run.search.state.initial_cost, None)
    start_strategies(run)


def start_strategies(run: ActiveRun) -> None:
    for role, strategy in (("selector", run.job.selector), ("acceptor", run.job.acceptor)):
        if strategy is not None:
            with attributed_to(role, strategy):
                strategy.start(run.search.state)


def _run_loop(run: ActiveRun) -> None:
    run.search._awaits_feasible = not run.bests
    with attributed_to("loop", run.job.loop):
        try:
            return run.job.loop.run(run.search)
        except RestartFromFeasible:
            start_strategies(run)
        run.job.loop.run(run.search)
