"""The largest instances and numbers that are accepted."""

import math

from hyflex_py import InputError

MAX_CLIENTS = 1_000_000
MAX_DEPOTS = 1_000
MAX_MATRIX_SITES = 5_000
# Above this, a float no longer tells neighbouring whole numbers apart once a few are summed.
MAX_NUMBER = 1e15


def require_size(clients: int, depots: int, *, matrix: bool = False) -> None:
    """Refuse a size that is out of range. Readers call this before they allocate anything."""
    for count, noun, limit in ((clients, "client", MAX_CLIENTS), (depots, "depot", MAX_DEPOTS)):
        if count < 1:
            raise InputError(f"there must be at least one {noun}")
        if count > limit:
            raise InputError(f"{count:,} {noun}s are too many; the limit is {limit:,}")
    if matrix and clients + depots > MAX_MATRIX_SITES:
        raise InputError(
            f"{clients + depots:,} sites are too many for a matrix; the limit is "
            f"{MAX_MATRIX_SITES:,}. Give coordinates alone instead"
        )


def range_fault(value: float, signed: bool) -> str | None:
    """Return what is wrong with a number from a file, such as "is too large", or None."""
    if math.isnan(value):
        return "must be a number"
    if value < 0 and not signed:
        return "must not be negative"
    return "is too large" if abs(value) > MAX_NUMBER else None
