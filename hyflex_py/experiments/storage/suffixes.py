"""Tells apart what shares a name in a store, by a suffix such as " [max_evals=1000]"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping

from hyflex_py.experiments.provenance.digests import SHORT_HASH
from hyflex_py.experiments.spec.cells import Settings
from hyflex_py.experiments.storage.labels import Label
from hyflex_py.experiments.storage.series import Series


def distinct_names(all_series: list[Series], settings: Mapping[str, Settings]) -> list[list[str]]:
    """Return each series' names for its instance and its configuration.

    `settings` holds those of each task and strategy by its key. Each state of the code of a task or
    a strategy is a variant of its own.
    """
    numbers: dict[tuple[str, str], int] = {}
    # For each name, the numbers of its variants, and whether a study now asks for each.
    namesakes: dict[Hashable, dict[int, bool]] = defaultdict(dict)

    def register(label: Label, key: str, code: str, *name: str) -> tuple[tuple[str, ...], int]:
        number = numbers.setdefault((key, code), len(numbers))
        name = (settings[label.task]["domain"], *name)
        namesakes[name].setdefault(number, label.current)
        return name, number

    pairs = []
    for series in all_series:
        label = series.label
        task = register(label, label.task, series.task_code, label.group, label.instance)
        strategy = register(label, label.strategy, series.strategy_code, label.configuration)
        pairs.append((task, strategy))
    variants = [settings[key] | {"code": code} for key, code in numbers]
    suffixes = {name: _suffixes(is_current, variants) for name, is_current in namesakes.items()}
    return [[name[-1] + suffixes[name][number] for name, number in pair] for pair in pairs]


def _suffixes(is_current: dict[int, bool], variants: list[Settings]) -> dict[int, str]:
    """Return a suffix for each variant of one name. A sole current variant keeps the plain name."""
    if len(is_current) == 1:
        return dict.fromkeys(is_current, "")
    facts = {number: _describe(variants[number]) for number in is_current}
    keys = dict.fromkeys(key for words in facts.values() for key in words)
    differing = [key for key in keys if len({words.get(key) for words in facts.values()}) > 1]
    # A setting tells a reader more than a hash does, so hashes are shown only where needed.
    for hidden in (("fingerprint", "code"), ("code",), ("fingerprint",), ()):
        shown = [key for key in differing if key not in hidden]
        texts = {
            number: ", ".join(words[key] for key in shown if key in words) or "plain"
            for number, words in facts.items()
        }
        if len(set(texts.values())) == len(texts):
            break
    else:
        texts = {number: f"{text} #{number}" for number, text in texts.items()}
    current = [number for number in is_current if is_current[number]]
    return {number: "" if current == [number] else f" [{text}]" for number, text in texts.items()}


def _describe(settings: Settings) -> dict[str, str]:
    """Return each setting in a few words."""
    words = {}
    for key, value in settings.items():
        if key in ("fingerprint", "code"):
            words[key] = f"{'code' if key == 'code' else 'content'} {value[:SHORT_HASH]}"
        elif isinstance(value, dict):
            if key != "options":
                words[key], value = value["name"], value["parameters"]
            words |= {f"{key}.{name}": f"{name}={setting}" for name, setting in value.items()}
        elif value or value == 0:
            words[key] = f"{key}={','.join(value) if isinstance(value, list) else value}"
    return words
