"""The type of a cell, and the normal forms in which the text of cells is compared."""

from __future__ import annotations

import functools
import re
import unicodedata

from hyflex_py.domain_tools import quoted

# Text, which is "" if the cell is empty, or a number that a workbook stores as such.
Cell = str | float

# What people write for "no value" and for "no limit", in lower case.
NOTHING = ("", "-", "–", "—", "na", "nan", "null", "none")
UNLIMITED = ("unlimited", "inf", "infinity", "infinite", "no limit", "∞")
# These may stand for a value that nobody knows yet, so they may fill only a cell that needs none.
UNKNOWN = ("n/a", "n.a.", "n/d", "n.v.", "k.a.", "?", "??", "???", "tbd", "tba", "tbc", "unknown")

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_TEXT_FORMULA = re.compile(r'="(.*)"')
# Most error values end in ! or ?. The others are forms of #N/A, or LibreOffice's numbered codes.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#{3,}|(err|error|errore|erro|fehler|fout) ?: ?[57]\d\d"
    r"|#(\w/\w|n\.a\.|nv|yok|saknas|puuttuu|hiányzik|nedostupné|není_k_dispozici|getting_data)",
    re.IGNORECASE,
)
# Units that are written in several words, each with the one word that stands for it.
_COMPOUND_UNITS = (
    (r"km ?(/|per) ?h(r|our)?\b", "kmh"),
    (r"\bm/s\b", "mps"),
    (r"\bm ?\^3|cubic met(re|er)s?", "m3"),
    (r"\bcu(bic)?\.? ?f(ee)?t", "ft3"),
    (r"loading met(re|er)s?", "ldm"),
    (r"hh?:mm(:ss)?", "hhmm"),
    (r"\(s\)(?<=\w\(s\))", "s"),
)


class NumberWithUnit(str):
    """A workbook's number with the unit or currency that its format shows, as in "0.8 t"."""

    number: float
    unit: str


def text_of(cell: Cell) -> str:
    """Return a cell as an id or a heading: 7.0 becomes "7", and "ü" has one spelling."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if cell.isascii() and cell.isalnum():
        return cell
    text = unicodedata.normalize("NFC", " ".join(cell.translate(_INVISIBLE).split()))
    return match[1] if (match := _TEXT_FORMULA.fullmatch(text)) else text


def lower_text(cell: Cell) -> str:
    return text_of(cell).casefold()


def quote(cell: Cell) -> str:
    """Return a cell as a message shows it."""
    return quoted(text_of(cell))


@functools.lru_cache(maxsize=1024, typed=True)
def key_of(cell: Cell) -> str:
    """Return only the letters and digits of a cell, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text_of(cell)).casefold()))


@functools.lru_cache(maxsize=4096)
def words_of(cell: Cell) -> tuple[str, ...]:
    """Return a cell's words in lower case and without accents. A unit such as km/h is one word."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text_of(cell))
    text = unicodedata.normalize("NFKD", text).casefold()
    for pattern, word in _COMPOUND_UNITS:
        text = re.sub(pattern, word, text)
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+", text))


def is_error(cell: Cell) -> bool:
    """Return whether a cell holds a spreadsheet's error value, such as #N/A or Err:502."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None
