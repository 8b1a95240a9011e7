"""Takes a prepared run through the stages search, check and report."""

from hyflex_py.core.contracts.plugin_errors import PluginError, attributed_to
from hyflex_py.core.data.result import Result
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.stages.check import check
from hyflex_py.core.run.stages.report import report
from hyflex_py.core.run.stages.search import search
from hyflex_py.core.system.signals import graceful_stop


def complete(run: ActiveRun) -> Result:
    """Return the verified result. A signal ends the search, but not the checking and reporting."""
    with graceful_stop(run.budget.interrupt) as handler:
        run.failure = search(run, handler)
        result = report(run, check(run))
    try:
        for observer in run.job.observers:
            with attributed_to("observer", observer):
                observer.finish(result)
    except PluginError as error:
        error.result = result
        raise
    return result
