"""The older forms of two methods of `ActiveRun`."""

from hyflex_py.core.run.active_run import ActiveRun

start_run, start_strategies = ActiveRun.start, ActiveRun.start_strategies
