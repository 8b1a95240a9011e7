"""Helpers for writing a domain. Importing them imports neither NumPy nor Numba."""

from hyflex_py.core.data.libraries import data_folder
from hyflex_py.core.system.garbage_collection import collector_paused
from hyflex_py.domain_tools.domains import EntryDomain, ModelDomain, choose_entry
from hyflex_py.domain_tools.instances import (
    Provenance,
    TracedInstance,
    amounts,
    content_hash,
    in_whole_units,
    require_count,
    whole_rows,
)
from hyflex_py.domain_tools.problems import (
    ArrayProblem,
    ArraySolution,
    EngineProblem,
    PermutationProblem,
    SubsetProblem,
    llh,
    scaled,
    scratch_arrays,
)
from hyflex_py.domain_tools.rows import (
    Row,
    iter_rows,
    naming,
    peek_rows,
    quoted,
    read_rows,
    split_rows,
)
from hyflex_py.domain_tools.solutions import (
    SavedSolution,
    cost_claim,
    id_faults,
    solution_of,
    write_lines,
)
from hyflex_py.processes import forbid_fork

__all__ = [
    "ArrayProblem",
    "ArraySolution",
    "EngineProblem",
    "EntryDomain",
    "ModelDomain",
    "PermutationProblem",
    "Provenance",
    "Row",
    "SavedSolution",
    "SubsetProblem",
    "TracedInstance",
    "amounts",
    "choose_entry",
    "collector_paused",
    "content_hash",
    "cost_claim",
    "data_folder",
    "forbid_fork",
    "id_faults",
    "in_whole_units",
    "iter_rows",
    "llh",
    "naming",
    "peek_rows",
    "quoted",
    "read_rows",
    "require_count",
    "scaled",
    "scratch_arrays",
    "solution_of",
    "split_rows",
    "whole_rows",
    "write_lines",
]
