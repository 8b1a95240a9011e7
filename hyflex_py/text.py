"""Counts, durations and users' names as they are shown."""

from __future__ import annotations

from collections.abc import Sequence

LONGEST_REASON = 300


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def one_line(text: str) -> str:
    """One line, with a space for each control character."""
    return text if text.isprintable() else "".join(it if it.isprintable() else " " for it in text)


def brief(reason: str) -> str:
    """A failure's reason on one line, cut if it is long."""
    line = " ".join(one_line(reason).split())
    return line if len(line) <= LONGEST_REASON else f"{line[:LONGEST_REASON]} ..."


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
