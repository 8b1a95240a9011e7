"""Plain-Python helpers for writing a domain. Importing this imports neither NumPy nor Numba."""

from hyflex_py.core.data.libraries import data_folder
from hyflex_py.core.system.garbage_collection import collector_paused
from hyflex_py.domain_tools.domains import (
    ModelDomain,
    Provenance,
    content_hash,
    id_faults,
    whole_rows,
)
from hyflex_py.domain_tools.entries import EntryDomain, choose_entry
from hyflex_py.domain_tools.instances import amounts, in_whole_units
from hyflex_py.domain_tools.problems import ArrayProblem, ArraySolution, PermutationProblem, scaled
from hyflex_py.domain_tools.rows import Row, iter_rows, naming, peek_rows, read_rows
from hyflex_py.domain_tools.solutions import cost_claim
from hyflex_py.processes import forbid_fork

__all__ = [
    "ArrayProblem",
    "ArraySolution",
    "EntryDomain",
    "ModelDomain",
    "PermutationProblem",
    "Provenance",
    "Row",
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
    "naming",
    "peek_rows",
    "read_rows",
    "scaled",
    "whole_rows",
]
