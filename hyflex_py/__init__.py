"""A domain-agnostic hyperheuristic kernel."""

from hyflex_py.core.domain import (
    LLH,
    Context,
    FunctionLLH,
    Kind,
    Problem,
    ProblemDomain,
    Table,
    Verdict,
)
from hyflex_py.core.errors import HyflexError, InputError, PluginError, did_you_mean
from hyflex_py.core.hookspecs import hookimpl
from hyflex_py.core.parameters import parameter
from hyflex_py.core.result import HeuristicUse, Result, TracePoint
from hyflex_py.core.runner import check, run
from hyflex_py.core.search import Search, Slot
from hyflex_py.core.strategy import Acceptor, Heuristic, Loop, Observer, Selector, State, Step
from hyflex_py.version import __version__

__all__ = [
    "LLH",
    "Acceptor",
    "Context",
    "FunctionLLH",
    "Heuristic",
    "HeuristicUse",
    "HyflexError",
    "InputError",
    "Kind",
    "Loop",
    "Observer",
    "PluginError",
    "Problem",
    "ProblemDomain",
    "Result",
    "Search",
    "Selector",
    "Slot",
    "State",
    "Step",
    "Table",
    "TracePoint",
    "Verdict",
    "__version__",
    "check",
    "did_you_mean",
    "hookimpl",
    "parameter",
    "run",
]
