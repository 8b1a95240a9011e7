"""Builds the result of a run."""

from __future__ import annotations

import platform
import sys
from typing import Any

from hyflex_py.core.contracts.plugin_errors import PluginError, attributed_to, plugin_name
from hyflex_py.core.data.result import Result, plain_number
from hyflex_py.core.errors import HyflexError
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.version import __version__


def report(run: ActiveRun, checked: dict[str, Any]) -> Result:
    """Add to the fields that `check` returned. A failure is raised, and carries the result."""
    loaded, domain, fields = run.job.loaded, run.job.loaded.domain, dict(checked)
    try:  # A fault here must not lose the solution.
        with attributed_to("domain", domain):
            fields["fingerprint"] = domain.fingerprint(loaded.instance)
            if (best_known := domain.best_known(loaded.instance)) is not None:
                fields["best_known"] = plain_number(best_known)
            fields["reading"] = list(domain.account_of(loaded.instance))
    except HyflexError as error:
        run.failure = run.failure or PluginError(str(error))
    result = Result(
        domain=plugin_name(domain),
        instance=loaded.name,
        maximise=domain.maximise,
        seed=run.job.seed,
        stopped="error" if run.failure else run.budget.final_reason(run.search.state.evaluations),
        configuration=run.job.configuration(),
        versions=_versions(),
        **run.search._summary(),
        **fields,
    )
    if run.failure:
        run.failure.result = result
        raise run.failure
    return result


def _versions() -> dict[str, str]:
    """Return the versions that can change a seeded run's result."""
    libraries = [name for name in ("numpy", "numba") if name in sys.modules]
    versions = {"hyflex-py": __version__, "python": platform.python_version()}
    return versions | {name: sys.modules[name].__version__ for name in libraries}
