"""Studies: run one from its file, and load what it found."""

from hyflex_py.experiments.records import load_result, load_runs
from hyflex_py.experiments.runner import Tally, run_study

__all__ = ["Tally", "load_result", "load_runs", "run_study"]
