"""Studies: compare strategies over instances and seeds, load their runs, or tune a strategy."""

from hyflex_py.experiments.benchmarking.outcome import BenchResult
from hyflex_py.experiments.benchmarking.speedup import Scores, Speedup
from hyflex_py.experiments.benchmarking.tasks import bench_tasks
from hyflex_py.experiments.benchmarking.usage import Share, Usage
from hyflex_py.experiments.experiment import Tally
from hyflex_py.experiments.report.analysis.scoring import POINTS_BY_PLACE, formula_one_points
from hyflex_py.experiments.storage.records import load_result, load_runs
from hyflex_py.experiments.study import Study, StudyReport, load_frame, run_study
from hyflex_py.experiments.tuning.outcome import Tuning
from hyflex_py.experiments.tuning.tuner import tune

__all__ = [
    "POINTS_BY_PLACE",
    "BenchResult",
    "Scores",
    "Share",
    "Speedup",
    "Study",
    "StudyReport",
    "Tally",
    "Tuning",
    "Usage",
    "bench_tasks",
    "formula_one_points",
    "load_frame",
    "load_result",
    "load_runs",
    "run_study",
    "tune",
]
