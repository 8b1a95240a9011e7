"""The older form of `ActiveRun.result`."""

from hyflex_py.core.data.result import Result
from hyflex_py.core.run.active_run import ActiveRun


def report(run: ActiveRun, checked: None) -> Result:
    return run.result()
