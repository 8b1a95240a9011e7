"""The older forms of `ActiveRun.result` and `saved_results.check_result`."""

from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.saved_results import check_result as check_result


def check(run: ActiveRun) -> None:
    pass
