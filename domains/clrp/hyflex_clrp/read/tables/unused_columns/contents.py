"""Classifies the cells of a column by what they look like, whatever its heading is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import StrEnum

from hyflex_clrp.read.tables.cells import clock
from hyflex_clrp.read.tables.cells.numbers import split_unit, values_of
from hyflex_clrp.read.tables.cells.text import words_of
from hyflex_clrp.read.tables.unused_columns.vocabulary import QUANTITIES


class Content(StrEnum):
    """What cells look like. Each value is the wording of a message."""

    TIMES = "clock times"
    SPANS = "time windows"
    DURATIONS = "durations"
    DATES = "dates"
    DAYS = "days"
    AMOUNTS = "amounts"
    NUMBERS = "numbers"
    YES_OR_NO = "yes or no"
    HANDLING = "kinds of handling"
    TIME_LIMITS = "limits on time"  # Such as "before 10:00".
    RANGES = "ranges"  # Such as "8-12", which may also be a house number.


def _words(text: str) -> set[str]:
    return set(words_of(text))


YES = _words("yes y true ja j wahr oui vrai si sim tak ano igen kyllä evet да 是 はい")
_YES_OR_NO = YES | _words(
    "no n false nein falsch nee nej nei non faux não nie ne nem ei нет 否 いいえ x"
)
_TICKS = "✓✔☑✅✗✘☐❌"
_WEEKDAYS = _words("""
    monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag
    freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes
    miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag segunda terça quarta quinta sexta
    måndag tisdag onsdag torsdag fredag poniedziałek wtorek środa czwartek piątek sobota понедельник
    вторник среда четверг пятница суббота
""")
_DAYS = {day[:length] for day in _WEEKDAYS for length in (2, 3, 4, 5, None)} | _words("""
    mwf mtwtf tth 午前 午後 오전 오후 上午 下午 пн вт ср чт пт сб 周一 周二 周三 周四 周五 周六 月
    火 水 木 金 土 weekday weekends weekend daily weekly biweekly fortnightly monthly täglich
    wöchentlich am pm morning mornings afternoon afternoons evening night vormittag vormittags
    nachmittag nachmittags matin après midi mañana tarde manhã mattina pomeriggio ochtend middag
""")
_CONJUNCTIONS = _words("and or to only feira und bis nur et y e a")
_HANDLING = _words("""
    frozen chilled ambient refrigerated hazardous pickup pick collection collect return abholung
    tiefkühl gekühlt surgelé congelado
""")
_COMPASS = re.compile(r"(?i)nor[dt]|south|east|west|centr|(s[uü][dr]|o?u?este?|ost|mitte)\b")
_LEVELS = _words("""
    express urgent standard normal high medium low hoch mittel niedrig early late früh spät cold dry
""")
_CODE = re.compile(r"[A-Z]{1,4}|[A-Z]{1,2}[- ]?\d\d?|\d[A-Z]{2,3}")
_DATE_IN_DIGITS = re.compile(r"20[2-4]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_FRACTION = re.compile(r"-?\d+[.,](\d+)")
_POSTCODE = re.compile(r"\d{4,6}|\d{2,5}[- ]\d{2,4}")
_FEW_VALUES, _MAX_CODES = 5, 20
_MAX_WORDS_AROUND_A_TIME = 3
_TIME_IN_TEXT = re.compile(
    r"\b[012]?\d(?:[:h][0-5]\d|(?:\.[0-5]\d)? ?(?:[ap]\.?m|uhr|uur|h|[時时点]))\b"
)
# A house number such as 12a, or a name such as 3M, whose letter is not a unit.
_HOUSE_NUMBER = re.compile(r"\d+(?: ?[aApPs]|[B-SU-WYZ])")
_BOUND = re.compile(r"^(?:[<>≤≥~]=?|(?:max|min|ca|approx|up to|bis)\.?) ?|(?: max\.?| ?%|\+)$")
_SIZES = re.compile(r"\d[\d.,]*( ?[x×] ?\d[\d.,]*)+ ?[a-z]*|\d\d? ?[x×]([ /].*)?")


def classify(texts: Sequence[str]) -> Content | None:
    """Return what at least half of the cells look like, or None for ordinary text."""
    found = (_classify_cell(text.casefold()) for text in texts if not _HOUSE_NUMBER.fullmatch(text))
    counts = Counter(filter(None, found))
    # "Sam" is also a name, "No" a country, and a comment may name a time. These need a majority.
    needs_majority = counts.keys() <= {Content.DAYS, Content.YES_OR_NO, Content.TIME_LIMITS}
    if 2 * counts.total() >= len(texts) + needs_majority or counts[Content.HANDLING]:
        return counts.most_common(1)[0][0]
    # Different numbers before one noun, as in "3 cages" and "5 cages", are amounts.
    nouns = {match[1] if (match := re.fullmatch(r"[\d.,]+ (\D+)", text)) else "" for text in texts}
    return Content.AMOUNTS if len(nouns) == 1 < len(set(texts)) and "" not in nouns else None


def _classify_cell(text: str) -> Content | None:
    if values_of(text):
        return Content.DATES if _DATE_IN_DIGITS.fullmatch(text) else Content.NUMBERS
    if not re.search(r"\d", text):
        return _classify_words(text)
    if clock.parse_timestamp(text) or clock.parse_date(text) or re.fullmatch(r"(\d\d?\.){2}", text):
        return Content.DATES
    if re.fullmatch(r"pt(\d+[hms])+|\d{1,3}'", text):
        return Content.DURATIONS
    if clock.parse_minutes(text) is not None:
        return Content.TIMES if re.search(r":|h\d|[ap]\.?m|uhr", text) else Content.DURATIONS
    if (ends := clock.split_span(text)) and all(re.search(r"\d", end) for end in ends):
        if not any(map(values_of, ends)):
            return Content.SPANS
        return Content.RANGES if all(map(values_of, ends)) and _are_hours(*ends) else None
    bare = _BOUND.sub("", text)
    counted = re.fullmatch(r"[\d.,]+ ?(\D+)", bare)
    if split_unit(bare)[1] or (bare != text and values_of(bare) and text[-1] != "+"):
        return Content.AMOUNTS
    if _SIZES.fullmatch(text) or (counted and counted[1] in QUANTITIES):
        return Content.AMOUNTS
    words = set(re.findall(r"[^\W\d]+", " ".join(words_of(_TIME_IN_TEXT.sub(" ", text)))))
    if _TIME_IN_TEXT.search(text) and len(words - _DAYS) <= _MAX_WORDS_AROUND_A_TIME:
        return Content.TIME_LIMITS
    has_hours = re.search(r"\b\d\d? ?[-–] ?\d\d?\b", text)
    return Content.TIME_LIMITS if has_hours and words - _CONJUNCTIONS <= _DAYS else None


def _classify_words(text: str) -> Content | None:
    words = _words(re.sub(r"(?<=day)s\b", "", text))
    if text[0] in _TICKS or (len(words) == 1 and words <= _YES_OR_NO):
        return Content.YES_OR_NO
    if words & _DAYS and words - _CONJUNCTIONS <= _DAYS:
        return Content.DAYS
    return Content.HANDLING if words & _HANDLING and words - {"up"} <= _HANDLING else None


def _are_hours(start: str, end: str) -> bool:
    """Accept 8-12 and 0800-1200, but not a postcode or a phone number with a dash."""
    low, high = (min(values_of(text).values()) for text in (start, end))
    return max(low, high) <= 24 or (100 <= low < high <= 2400 and low % 5 == high % 5 == 0)


def are_clock_digits(texts: Sequence[str]) -> bool:
    """Recognise quarter hours such as 0800 and 1430, and Unix times in whole minutes."""
    if all(re.fullmatch(r"1\d{9}(000)?", text) and int(text[:10]) % 60 == 0 for text in texts):
        return True
    times = (re.fullmatch(r"\d{3,4}", text) and clock.parse_clock_digits(text) for text in texts)
    return all(minutes in range(0, clock.DAY + 1, 15) for minutes in times)


def are_classes(texts: Sequence[str], *, is_complete: bool) -> bool:
    """Return whether text puts rows in classes, as "high" and "T1" do, unlike names and remarks.

    Args:
        is_complete: Whether every row of its kind has a value.
    """
    values = set(texts)
    if (len(values) == 1 and is_complete) or all(map(_COMPASS.match, values)):
        return False
    terms = [term for text in texts for term in re.split(r" ?[,;/|+] ?", text) if term]
    codes = sum(
        bool(_CODE.fullmatch(term)) or (term.isalpha() and term.islower()) for term in terms
    )
    if (2 * codes >= len(terms) and len(values) <= _MAX_CODES) or any(
        " ".join(words_of(value)) in _LEVELS for value in values
    ):
        return True
    if len(values) == 1:
        return all(map(_is_a_word, terms))
    # Capitals do not tell a class from a name, but a few values that keep recurring do.
    short = sum(_is_a_word(re.sub(r" [a-z]+$", "", term)) for term in terms)
    return len(values) <= min(_FEW_VALUES, len(texts) - 2) and 2 * short > len(terms)


def _is_a_word(text: str) -> bool:
    """Accept letters, except a long run in a script without case, which is a name or a remark."""
    return text.isalpha() and (text.lower() != text.upper() or len(text) < 4)


def are_identifiers(texts: Sequence[str]) -> bool:
    """Return whether numbers are written like phone or order numbers, and unlike amounts."""
    if any(re.fullmatch(r"\d+ ?[a-zA-Z]|\d+/\d+|\+[\d ]{7,}", text) for text in texts):
        return True
    digits = [text.replace(" ", "") for text in texts if values_of(text)]
    if not all(map(str.isdecimal, digits)) or are_clock_digits(digits):
        return False
    if all(re.fullmatch("[01]{5,7}", text) for text in digits):  # A digit for each weekday.
        return False
    if any(text[0] == "0" and len(text) > 2 for text in digits):
        return True
    values, width = sorted(set(map(int, digits))), min(map(len, digits))
    if not any(value % (5 if len(values) > _FEW_VALUES else 25) for value in values):
        return False
    # Amounts are seldom this long, or as close together as serial numbers.
    spread = values[-1] - values[0]
    dense = spread < 2 * len(values) == 2 * len(digits) and values[0] > 100
    return width >= 7 or (spread > 0 and (dense or (width >= 5 and 100 * spread < values[0])))


def are_coordinates(texts: Sequence[str]) -> bool:
    decimals = [len(match[1]) if (match := _FRACTION.fullmatch(text)) else 0 for text in texts]
    return 2 * sum(count >= 4 for count in decimals) > len(texts) and decimals[0] >= 3


def are_postcodes(texts: Sequence[str]) -> bool:
    return bool(texts) and all(map(_POSTCODE.fullmatch, texts))
