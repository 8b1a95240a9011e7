"""Makes the result of a run, or of several side by side."""

from __future__ import annotations

import platform
import sys

from attrs import evolve

from hyflex_py.core.contracts.plugin_errors import PluginError, attributed_to, plugin_name
from hyflex_py.core.data.result import Result, plain_number
from hyflex_py.core.errors import HyflexError
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.job import Job
from hyflex_py.core.run.stages.check import Checked
from hyflex_py.core.search.limits import SUCCESSES
from hyflex_py.core.search.logged_search import LoggedSearch
from hyflex_py.version import __version__

Outcome = Result | PluginError


def report(run: ActiveRun, checked: Checked) -> Result:
    """If anything has failed, that is raised, and carries the result."""
    subject, search, verdict, failure = (
        run.job.subject,
        run.search,
        checked.verdict,
        checked.failure,
    )
    best_known, fingerprint, reading = None, "", []
    try:  # A fault here must not cost the solution.
        with attributed_to("domain", subject.domain):
            fingerprint = subject.domain.fingerprint(subject.instance)
            best_known = subject.domain.best_known(subject.instance)
            reading = list(subject.domain.account_of(subject.instance))
    except HyflexError as error:
        failure = failure or PluginError(str(error))
    result = Result(
        domain=plugin_name(subject.domain),
        instance=subject.name,
        cost=plain_number(verdict.cost) if verdict else None,
        feasible=verdict is not None,
        seed=run.job.seed,
        evaluations=search.state.evaluations,
        effort=search._effort(),
        seconds=round(checked.seconds, 6),
        solution=checked.solution,
        stopped="error" if failure else run.budget.reason(search.state.evaluations),
        maximise=subject.domain.maximise,
        cost_parts={k: plain_number(v) for k, v in verdict.parts.items()} if verdict else {},
        caveat=verdict.caveat if verdict else "",
        best_known=None if best_known is None else plain_number(best_known),
        violations=checked.violations,
        reading=reading,
        fingerprint=fingerprint,
        configuration=run.job.configuration(),
        versions=_versions(),
        heuristics=search._ledger.summary(),
        option_uses=search._option_uses(),
        gauges={name: list(it) for name, it in search._ledger.gauges.items()},
        trace=checked.trace,
        trace_effort=run.trace_effort[: len(checked.trace)],
        steps=search.log() if isinstance(search, LoggedSearch) else None,
    )
    if failure:
        failure.result = result
        raise failure
    return result


def merge(outcomes: list[Outcome], job: Job) -> Result:
    """The winner's solution, trace and statistics, with everyone's evaluations and effort."""
    reported = (it.result if isinstance(it, PluginError) else it for it in outcomes)
    results = [result for result in reported if result]
    sign = -1 if job.subject.domain.maximise else 1
    winner = min(results, key=lambda result: (result.cost is None, sign * (result.cost or 0)))
    reasons = [result.stopped for result in results]
    merged = evolve(
        winner,
        seed=job.seed,
        evaluations=sum(result.evaluations for result in results),
        effort=sum(result.effort for result in results),
        seconds=max(result.seconds for result in results),
        stopped=next((it for it in ("interrupted", *SUCCESSES) if it in reasons), reasons[0]),
    )
    if failure := next((it for it in outcomes if isinstance(it, PluginError)), None):
        failure.result = evolve(merged, stopped="error")
        raise failure
    return merged


def _versions() -> dict[str, str]:
    """The versions that can change a seeded run's result."""
    loaded = {name: sys.modules[name] for name in ("numpy", "numba") if name in sys.modules}
    return {
        "hyflex-py": __version__,
        "python": platform.python_version(),
        **{name: module.__version__ for name, module in loaded.items()},
    }
