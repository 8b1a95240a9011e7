"""The currency, the scale ("in thousands") and the period ("per year") that a text names."""

from __future__ import annotations

import re

from hyflex_clrp.read.tables.cells.text import Cell, lower_text, text_of

_CODES = "eur usd gbp chf sek nok dkk pln czk huf cad aud nzd jpy cny inr brl mxn zar".split()  # noqa: SIM905
# Each sign, with the currencies that it can stand for.
_SIGNS = {
    **{code: {code} for code in _CODES},
    **{sign: {"eur"} for sign in ("€", "euro", "euros")},
    **{sign: {"usd", "cad", "aud", "nzd", "mxn"} for sign in ("$", "dollars")},
    **{sign: {"chf"} for sign in ("fr", "sfr")},
    **{"us$": {"usd"}, "r$": {"brl"}, "£": {"gbp"}, "¥": {"jpy", "cny"}, "₹": {"inr"}},
    **{"kr": {"sek", "nok", "dkk"}, "zł": {"pln"}, "kč": {"czk"}},
}
SIGN = "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
_MONEY = re.compile(rf"(?<![^\W\d_])([kmt]?)({SIGN})([km]?)(?![^\W\d_])|([€$£])")
_SCALES = {
    r"\bthousands?\b|(?<![\d,.])('|1[,. ]?)?000s?\b": 1e3,
    r"\bmillions?\b|\bmio\b|\bmn\b": 1e6,
    r"\bcents?\b|\bct\b|\bpence\b|\bp ?/|¢": 0.01,
}
# For each period: its nouns after "per" or a slash, the words that mean "per period" by
# themselves, and looser hints, which may be part of a heading in another language.
_PERIOD_WORDS = {
    "year": (
        "year|yr|annum|jahr|an|année|año|anno|jaar",
        r"yearly|annual(ly|i[sz]ed)?|12 months|p\.a|pa",
        r"\b(year|yr|jahres\w*|jährlich\w*|annuel\w*|anual|annu[oa]|jaarlijks\w*)\b|/ ?[ay]\b",
    ),
    "quarter": ("quarter|qtr|quartal|trimestre", "quarterly", r"\b(quarter|quartals\w*)\b"),
    "month": (
        "month|mo|mth|monat|mois|mes|mese|maand",
        "monthly|pcm",
        r"\b(month|monats\w*|monatlich\w*|mensu[ae]l\w*|mensile|maandelijks\w*)\b",
    ),
    "week": (
        "week|wk|woche|semaine|semana|settimana",
        "weekly",
        r"\b(week|wk|wochen\w*|wöchentlich\w*|hebdomadaire|semanal|wekelijks\w*)\b",
    ),
    "day": ("day|tag|jour|día|giorno|dag", "daily", r"\bday\b"),
}
_PER_PERIOD = {
    period: rf"(\b(per|pro|par|por|al|an?) |/ ?)({nouns})\b|\b({adjectives})\b"
    for period, (nouns, adjectives, _) in _PERIOD_WORDS.items()
}
_PER = re.compile(r"(?:\bper\b|/) ?(?:an? )?(\w+(?: km)?)")


def _text(cell: Cell) -> str:
    return lower_text(cell).replace("_", " ")


def currencies_of(cell: Cell) -> set[str]:
    """Return the currencies that a cell's sign can stand for, or none if it has no sign."""
    match = isinstance(cell, str) and cell and not cell.isdecimal() and _MONEY.search(_text(cell))
    return _SIGNS[match[2] or match[4]] if match else set()


def scale_of(heading: Cell) -> float:
    """Return the multiplier that a heading names, such as 1,000 for "k€" or "in thousands"."""
    text = _text(heading)
    for match in _MONEY.finditer(text):
        if letter := match[1] or match[3]:
            return 1e6 if letter == "m" else 1e3
    return next((size for pattern, size in _SCALES.items() if re.search(pattern, text)), 1.0)


def period_of(heading: Cell, *, strict: bool = False) -> str | None:
    """Return the last period that a heading names, because `--columns` appends its own.

    With `strict`, "per week" and "weekly" count, but "Week 12" does not.
    """
    text = _text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text_of(heading)))
    found = [
        (match.start(), period)
        for period, rule in _PER_PERIOD.items()
        for match in re.finditer(rule if strict else f"{rule}|{_PERIOD_WORDS[period][2]}", text)
    ]
    return max(found)[1] if found else None


def charged_per(heading: Cell) -> str | None:
    """Return the word that follows "per" or a slash in a heading, unless it is a period."""
    return next((word for word in _PER.findall(_text(heading)) if not period_of(f"/{word}")), None)


def without_money(heading: Cell) -> str:
    """Return a heading without its currency, scale and period."""
    text = _MONEY.sub(" ", _text(heading))
    for pattern in (*_SCALES, *_PER_PERIOD.values(), r"\bin *$"):
        text = re.sub(pattern, " ", text)
    return text
