"""Decides whether an unused column may hold a constraint or a cost."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hyflex_clrp.read.tables.cells import clock
from hyflex_clrp.read.tables.cells.money import charged_per, currencies_of, period_of
from hyflex_clrp.read.tables.cells.numbers import is_zero, values_of
from hyflex_clrp.read.tables.cells.text import key_of, quote, words_of
from hyflex_clrp.read.tables.columns.fields import AXES
from hyflex_clrp.read.tables.columns.headings import dimension_of, heading_key, is_unmodelled
from hyflex_clrp.read.tables.columns.records import Record
from hyflex_clrp.read.tables.unused_columns import contents, vocabulary
from hyflex_clrp.read.tables.unused_columns.contents import Content
from hyflex_clrp.read.tables.unused_columns.sample import Sample, is_operational

# Dates that spread over more days than this belong to records, and not to a plan.
_MAX_DAYS_PLANNED = 62
# The headings of a column that switches something on or off, and the values that mean off.
_SWITCH = "status|a[ck]tiv[eo]?|actif|enabled|available|included?|returns?todepot|roundtrip"
_OFF = {"no", "n", "false", "0", "closed", "shut", "inactive", "cancelled"}
_DEPOT = re.compile("depot|warehouse", re.IGNORECASE)
_NEVER_DESCRIPTIVE = (Content.YES_OR_NO, Content.DURATIONS, Content.TIME_LIMITS, Content.HANDLING)


def objection(sample: Sample, all_records: Sequence[Record]) -> str | None:
    """Return why a column must not be left out silently, in words that follow its heading."""
    if fault := _objection_to_heading(sample):
        return fault
    content = _suspect_content(sample, all_records)
    return content and f"looks like {content}, such as {quote(sample.texts[0])}, but is not read"


def resembles_pickups(sample: Sample) -> bool:
    misspelt = sample.column.table.misspelt_heading("pickup", cutoff=0.8)
    return "pickup" in heading_key(sample.heading) or sample.heading == misspelt


def _objection_to_heading(sample: Sample) -> str | None:
    heading, match, used = sample.heading, sample.column.match, sample.column.table.columns
    key, has_numbers = heading_key(heading), any(map(values_of, sample.texts))
    if (match.field not in ("", "type", "demand") and match.key not in used) or is_unmodelled(
        heading
    ):
        return "is a constraint that is not modelled"
    if has_numbers and "pickup" not in used and resembles_pickups(sample):
        return "looks like pickups"
    is_postcode = key == "cap" and "client" in sample.kinds  # As in Italy.
    if is_postcode or (heading in vocabulary.COMMENTS and not has_numbers):
        return None
    if not (kind := _cost_or_constraint(sample)):
        return None
    if kind == "cost" and (per := charged_per(heading)):
        return f"is a cost per {per}, which is not modelled"
    if match.key in used and match.field != "id":
        return f"looks like a {kind} beside {quote(used[match.key].heading.written)}"
    return f"looks like a {kind}, but is none that is known"


def _cost_or_constraint(sample: Sample) -> str | None:
    heading, key = sample.heading, heading_key(sample.heading)
    words = " ".join(words_of(heading))
    if vocabulary.COST_WORDS.search(words) or (currencies_of(heading) and charged_per(heading)):
        return "cost"
    if vocabulary.CONSTRAINT_WORDS.search(words):
        return "constraint"
    # A client's money is what that client pays, but a depot's or a vehicle's money is a cost.
    numbers = [text for record, text in sample.cells if record.kind != "client" and values_of(text)]
    if numbers and (any(map(currencies_of, (heading, *numbers))) or re.match("rate|price", key)):
        return "cost"
    names_depot = sample.column.match.field == "id" and _DEPOT.match(key) and "name" not in key
    switches_off = re.fullmatch(_SWITCH, key) and _OFF & set(map(key_of, sample.texts))
    return "constraint" if (names_depot and "client" in sample.kinds) or switches_off else None


def _suspect_content(sample: Sample, all_records: Sequence[Record]) -> str | None:
    """Return what the cells look like, if that may bind a plan."""
    heading, texts, field = sample.heading, sample.texts, sample.column.match.field
    content, key = contents.classify(texts), heading_key(heading)
    if content == Content.DATES:
        is_number = texts[0].isdecimal() and sample.is_identifier()
        is_suspect = not is_number and heading not in vocabulary.RECORDS and _are_planned(sample)
    elif content in (Content.TIMES, Content.SPANS):
        is_suspect = heading not in vocabulary.RECORDS
    elif field in AXES or heading in vocabulary.COMMENTS:
        is_suspect = False
    elif field == "type":
        is_suspect = content == Content.HANDLING
    elif field == "id" or (_is_descriptive(heading) and content not in _NEVER_DESCRIPTIVE):
        return _references(sample, all_records) if _DEPOT.search(heading) else None
    elif content == Content.NUMBERS:
        is_suspect = _are_quantities(sample)
    elif content == Content.YES_OR_NO:
        all_on = re.fullmatch(_SWITCH, key) and set(map(key_of, texts)) <= contents.YES
        is_suspect = not all_on and not (_is_descriptive(heading) and len(words_of(heading)) == 1)
    elif content == Content.DAYS:
        is_suspect = _sets_rows_apart(sample) or not key.endswith("day")
    elif content == Content.RANGES:
        is_suspect = not sample.is_house_number() and not sample.is_identifier()
    else:
        return content or _references(sample, all_records) or _suspect_text(sample)
    return content if is_suspect else None


def _suspect_text(sample: Sample) -> str | None:
    heading, texts = sample.heading, sample.texts
    if all(len(words_of(text)) <= 3 and period_of(text) for text in texts):
        return "the period of a cost or an amount"
    if heading in vocabulary.CONDITIONS:
        return "a condition"
    if sample.column.table.of_vehicles:
        return None  # A trait such as the make binds no plan unless a client asks for it.
    if heading in vocabulary.ASSIGNMENTS:
        return "an assignment"
    if heading in vocabulary.RECORDS or not contents.are_classes(
        texts, is_complete=sample.is_complete
    ):
        return None
    return None if sample.is_identifier() or sample.is_postcode_or_town() else "classes"


def _is_descriptive(heading: str) -> bool:
    lists = (vocabulary.DESCRIPTIONS, vocabulary.PLACES, vocabulary.STREETS)
    rest = _DEPOT.sub("", heading)  # As in "Depot postcode".
    return any(heading in word_list for word_list in lists) and not is_operational(rest)


def _sets_rows_apart(sample: Sample) -> bool:
    return len(set(sample.texts)) > 1 or not sample.is_complete


def _are_planned(sample: Sample) -> bool:
    """Return whether dates lie close together, and have times or differ between sites."""
    stamps = {text: clock.parse_timestamp(text) for text in sample.texts}
    dates = [stamp.days if stamp else clock.parse_date(text) for text, stamp in stamps.items()]
    spreads = [
        max(days) - min(days)
        for order in ("day", "month")
        if (days := [date[order] for date in dates if order in date])
    ]
    has_times = any(stamp and stamp.minutes for stamp in stamps.values())
    return min(spreads, default=0) <= _MAX_DAYS_PLANNED and (has_times or _sets_rows_apart(sample))


def _are_quantities(sample: Sample) -> bool:
    heading, texts, match = sample.heading, sample.texts, sample.column.match
    key = heading_key(heading)
    # Zeros are harmless, unless they may forbid something.
    if all(map(is_zero, texts)) and not re.search("open|return|allow|access", key):
        return False
    if any(map(currencies_of, (heading, *texts))):
        return heading in vocabulary.CONDITIONS
    if re.fullmatch(_SWITCH, key) and set(texts) == {"1"}:
        return False
    if match.field == "demand":
        # A count of pieces gives way to the weight or volume in which the capacities are stated.
        demand = sample.column.table.columns.get("demand")
        return not (
            match.is_vague and not match.dimension and demand and dimension_of(demand.heading)
        )
    beside = (
        sample.neighbour(offset).texts for offset in (-1, 1) if sample.column.position + offset >= 0
    )
    return is_operational(heading) or not (
        sample.is_identifier()
        or contents.are_identifiers(texts)
        or (contents.are_postcodes(texts) and sample.is_postcode_or_town())
        or sample.is_row_number()
        or sample.is_house_number()
        or (contents.are_coordinates(texts) and any(map(contents.are_coordinates, beside)))
    )


def _references(sample: Sample, all_records: Sequence[Record]) -> str | None:
    """Recognise cells that all name other rows, such as an assigned depot or a preceding client."""
    others = [(record, text) for record, text in sample.cells if text != record.id]
    has_own_id = any(text == record.id and record.kind == "client" for record, text in sample.cells)
    if not others or (has_own_id and all(record.kind == "client" for record, _ in others)):
        return None  # Such as towns, after which some clients are named.
    kinds = {record.id.casefold(): record.kind for record in all_records}
    found = set()
    for _, text in others:
        whole = text.casefold()
        parts = [whole] if whole in kinds else re.split(r" ?[,;/|+&] ?", whole)
        found |= {kinds.get(part, "") for part in parts if part not in ("any", "all")}
    return f"ids of {min(found)}s" if found and "" not in found else None
