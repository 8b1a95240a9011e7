"""Reads DIMACS formulas: CNF, WCNF with a "p" line, and the WCNF of 2022, which has none."""

import collections
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hyflex_py import InputError
from hyflex_py.domain_tools import Row, collector_paused, iter_rows, naming, quoted
from hyflex_py.files import read_lines
from hyflex_py_sat.model import MAX_LITERALS, MAX_VARIABLES, Instance

_CLAUSE = re.compile(r"(h|-?\d+)( -?[1-9]\d*)* 0")
_LINES_PER_BATCH = 1000
_HARD = math.inf

_Clause = tuple[float, tuple[int, ...]]  # Its weight and its literals.


class _Header(NamedTuple):
    weighted: bool = True
    variables: int = MAX_VARIABLES
    top: float = _HARD  # A clause of this weight or more is hard.


class _UnclosedClause(InputError):
    def __init__(self, row: Row, clause: _Clause) -> None:
        super().__init__(row.error("the last clause does not end with 0; is the file cut short?"))
        self.clause = clause


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are a formula. 2 means a damaged one."""
    head = list(itertools.islice(without_comments(rows), 20))
    if head and head[0].text.lower().startswith(("p cnf", "p wcnf")):
        return 5
    clauses = [row for row in head if _CLAUSE.fullmatch(row.text) or row.words == ["0"]]
    if len(clauses) < 2 and not any(row.words[0] == "h" for row in clauses):
        return 0
    if len(clauses) == len(head):
        return 5
    return 2 if clauses[0] is head[0] and 3 * len(clauses) >= 2 * len(head) else 0


def without_comments(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row.words[0][0] not in "cC")


@collector_paused()
def read(path: Path) -> Instance:
    """Return the file's instance."""
    rows = without_comments(iter_rows(path))
    with naming(path):
        if (first := next(rows, None)) is None:
            raise InputError("it has only comments")
        has_header = first.words[0].lower() == "p"
        header = _header(first) if has_header else _Header()
        _require_size(path, header)
        if has_header:
            found = _after_header(first, _until_end_mark(rows), header, path)
        else:
            found = _without_header(first, _until_end_mark(rows), path.suffix.lower())
        soft = [(weight, clause) for weight, clause in found if weight < header.top]
        return Instance(
            header.variables if has_header else _last_variable(found) or 1,
            [clause for _, clause in soft],
            path.stem,
            weights=[int(weight) for weight, _ in soft],
            hard=[clause for weight, clause in found if weight >= header.top],
            is_wcnf=header.weighted,
        )


def _require_size(path: Path, header: _Header) -> None:
    """Count the literals of a large file before anything is built from them."""
    if path.stat().st_size < 2 * MAX_LITERALS:
        return
    lines, literals = (line for line in read_lines(path) if line.lstrip()[:1] not in "cCpP#%"), 0
    while words := " ".join(itertools.islice(lines, _LINES_PER_BATCH)).split():
        literals += len(words) - words.count("0") * (1 + header.weighted)
        if literals > MAX_LITERALS + 1:  # The last clause may have a weight, but no 0.
            raise InputError(f"there must be at most {MAX_LITERALS} literals, but it has more")


def _header(row: Row) -> _Header:
    form = "".join(row.words[1:2]).lower()
    if form not in ("cnf", "wcnf"):
        raise row.error(f"expected 'p cnf' or 'p wcnf', not {quoted(row.text)}")
    has_top = form == "wcnf" and len(row.words) == 5
    if not has_top:
        row.expect(4, f"'p {form}', and the numbers of variables and clauses")
    variables = row.whole(2, "the number of variables", 1, MAX_VARIABLES)
    return _Header(form == "wcnf", variables, _weight(row, 4) if has_top else _HARD)


def _after_header(p_line: Row, rows: Iterator[Row], header: _Header, path: Path) -> list[_Clause]:
    count, found = p_line.whole(3, "the number of clauses"), list[_Clause]()
    try:
        found += _clauses(rows, header)
    except _UnclosedClause as unclosed:
        _, literals = unclosed.clause
        if len(found) + 1 != count or not _is_complete(literals, found, header, path):
            raise
        found.append(unclosed.clause)
    if len(found) != count:
        raise p_line.error(f"it announces {count} clauses, but {len(found)} follow")
    return found


def _is_complete(last: tuple[int, ...], others: list[_Clause], header: _Header, path: Path) -> bool:
    """Say whether a last clause that lacks its 0 ends its line, or could not have been longer."""
    if not last:
        return False
    if collections.deque(read_lines(path), maxlen=1)[0].endswith("\n"):
        return True
    longest = max((len(literals) for _, literals in others), default=header.variables)
    return len(last) >= longest and 10 * abs(last[-1]) > header.variables


def _without_header(first: Row, rows: Iterator[Row], suffix: str) -> list[_Clause]:
    """Read the WCNF of 2022, unless the weights could be the first literals of a plain formula."""
    found: list[_Clause] = []
    refusal = first.error(
        "expected 'p cnf', and the numbers of variables and clauses. If each clause begins with "
        "its weight instead, give the file the extension .wcnf"
    )
    try:
        found += _clauses(map(_one_clause, itertools.chain([first], rows)), _Header())
    except InputError as error:
        if suffix == ".wcnf" or any(weight == _HARD for weight, _ in found):
            raise
        if suffix == ".cnf":
            raise refusal from error
        raise InputError(f"{error}. A formula without weights needs a line 'p cnf'") from error
    weights = {weight for weight, _ in found}
    if suffix == ".wcnf" or _HARD in weights:
        return found
    if suffix == ".cnf" or (len(weights) > 1 and max(weights) <= _last_variable(found)):
        raise refusal
    return found


def _last_variable(clauses: list[_Clause]) -> int:
    return max((abs(literal) for _, literals in clauses for literal in literals), default=0)


def _one_clause(row: Row) -> Row:
    """Require a line to end with 0. Without a count of clauses, nothing else shows a lost 0."""
    if row.words[-1] != "0" or len(row.words) < 2:
        raise row.error("expected a weight, literals and a 0; is the line cut short?")
    return row


def _until_end_mark(rows: Iterator[Row]) -> Iterator[Row]:
    """SATLIB's files end with "%", and then a 0 that is no clause."""
    for row in rows:
        if row.words != ["%"]:
            yield row
        elif later := next((later for later in rows if later.words != ["0"]), None):
            raise later.error(f"the formula has ended, with the % of line {row.line}")


def _clauses(rows: Iterable[Row], header: _Header) -> Iterator[_Clause]:
    """Yield the clauses, each of which ends at its 0, wherever the lines break."""
    weight: float | None = None
    clause: list[int] = []
    for row in rows:
        if weight is None and not clause and (complete := _on_one_line(row, header)):
            yield complete
            continue
        for index, word in enumerate(row.words):
            if weight is None and header.weighted:
                weight = _HARD if word == "h" else _weight(row, index)
            elif literal := row.whole(index, "a literal", -header.variables, header.variables):
                clause.append(literal)
            else:
                yield 1 if weight is None else weight, tuple(clause)
                weight, clause = None, []
    if clause or weight is not None:
        raise _UnclosedClause(row, (1 if weight is None else weight, tuple(clause)))


def _on_one_line(row: Row, header: _Header) -> _Clause | None:
    """Parse quickly the usual line, which holds one valid clause. Return None for any other."""
    words = row.words
    try:
        literals = tuple(map(int, words[header.weighted : -1]))
        weight = 1 if not header.weighted else _HARD if words[0] == "h" else int(words[0])
    except ValueError:
        return None
    if literals and words[-1] == "0" and all(literals) and weight >= 0:
        return (weight, literals) if max(map(abs, literals)) <= header.variables else None
    return None


def _weight(row: Row, index: int) -> int:
    """Parse a weight exactly, since a float would confuse one near 2⁶³ with the top."""
    weight, word = row.whole(index, "a weight", 0), row.words[index]
    return int(word) if word.isdecimal() else weight
