"""Every reader, on files as Windows saves them and on files damaged at random or at each place."""

import itertools
import json
import random
import re

import pytest

from hyflex_py import InputError
from hyflex_py.core.run.load import resolve_instance
from hyflex_py.core.run.saved_results import check_result
from hyflex_py.core.runner import load_saved_result
from support.routing_samples import write
from support.samples import COMMANDS, FILES, write_all
from support.terminal import hyflex

JUNK = (b"", b"-1", b"0", b"1e999", b"nan", b"9" * 30, b"0.5", b"x", b'"', b"\xff", b"\0", b"[]")
NUMBER = re.compile(r"(?<![\w.:#])-?\d+(\.\d+)?(?![\w.:])")


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_all(tmp_path)


def outcome_of(name):
    arguments = COMMANDS[name].split()
    return hyflex(*arguments, *(["--max-evals", 2, "--json"] * (arguments[0] == "run")))


def cost_of(name):
    outcome = outcome_of(name)
    assert outcome.exit_code == 0, outcome.output
    return json.loads(outcome.stdout)["cost"] if "run" in COMMANDS[name] else outcome.stdout


def damaged(content, rng):
    parts = rng.choice([content.splitlines(keepends=True), re.findall(rb"[\w.]+|\W", content)])
    at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
    match rng.randrange(5):
        case 0:
            del parts[at:]
        case 1:
            parts.insert(at, parts[other])
        case 2:
            parts[at], parts[other] = parts[other], parts[at]
        case _:
            parts[at] = rng.choice(JUNK)
    return b"".join(parts)


def assert_result_or_cause(name, content):
    outcome = outcome_of(name)
    assert outcome.exit_code in (0, 1, 2), f"{content}\n{outcome.output}"
    assert outcome.exit_code != 2 or re.search(r"[Ee]rror: \S", outcome.stderr), content


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_alike_as_windows_saves_it(tmp_path, name):
    cost = cost_of(name)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        write(tmp_path / name, FILES[name].replace("\n", "\r\n").encode(encoding))
        assert cost_of(name) == cost, encoding


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_a_result_or_a_cause(tmp_path, name):
    for seed in range(6):
        content = damaged(FILES[name].encode(), random.Random(seed))
        write(tmp_path / name, content)
        assert_result_or_cause(name, content)


def reading_of(name):
    """What the file's command takes it to say, or None if the command refuses or fails it."""
    command, *words = COMMANDS[name].split()
    paths = list(itertools.takewhile(lambda word: not word.startswith("--"), words))
    flags = words[len(paths) :]
    options = {
        flag[2:].replace("-", "_"): value
        for flag, value in zip(flags[::2], flags[1::2], strict=True)
    }
    domain = options.pop("domain", None)
    try:
        if command == "run":
            subject, solution = resolve_instance(*paths, domain, options), None
        else:
            subject, result = load_saved_result(*paths, (), domain, options)
            if not check_result(subject, result).ok:
                return None
            solution = result.solution
    except InputError:
        return None
    return subject.domain.name, subject.domain.fingerprint(subject.instance), solution


def with_each_number(text, change):
    """The text with each number changed in turn, and the number of that line."""
    for match in NUMBER.finditer(text):
        line = text.count("\n", 0, match.start()) + 1
        yield line, text[: match.start()] + change(match[0]) + text[match.end() :]


def with_each_line(text, change):
    lines = text.splitlines(keepends=True)
    for at, line in enumerate(lines):
        yield at + 1, "".join([*lines[:at], *change(line, lines[at + 1 :])])


DAMAGES = {
    "nan": lambda text: with_each_number(text, lambda number: "nan"),
    "number lost": lambda text: with_each_number(text, lambda number: ""),
    "number twice": lambda text: with_each_number(text, lambda number: f"{number} {number}"),
    "line lost": lambda text: with_each_line(text, lambda line, rest: rest),
    "line twice": lambda text: with_each_line(text, lambda line, rest: [line, line, *rest]),
    "cut short": lambda text: with_each_line(text, lambda line, rest: []),
}
# By line, the damage that leaves a sound file of another instance, which no reader can notice.
# It is an optional line or value, a literal, or a row where the format states no count.
UNNOTICEABLE = {
    "sites.csv": {"number twice": {2}, "line lost": {3, 4}, "cut short": {4}},
    "vans.csv": {"number twice": {2}, "line lost": {2, 3}, "cut short": {3}},
    "square.csv": {"number lost": {2, 3}},  # An empty cell bars the arc.
    "bare.csv": {"number lost": {1, 2, 3}},
    "pairs.csv": {"number lost": {2, 3, 4}},
    "four.vrp": {"line lost": {4, 6}},
    "solomon.txt": {"line lost": {8, 9}, "cut short": {9}},
    "rolls.vbp": {"cut short": {4}},
    "plain.cnf": dict.fromkeys(["number lost", "number twice"], range(3, 8)),
    "old.wcnf": {"number lost": range(1, 6), "number twice": range(2, 6), "line lost": {1}},
    "new.wcnf": dict.fromkeys(DAMAGES.keys() - {"nan"}, range(2, 6)),
}


@pytest.mark.parametrize("name", FILES)
def test_damage_is_refused_or_changes_nothing(tmp_path, name):
    sound, misread = reading_of(name), []
    assert sound
    for damage, damaged_texts in DAMAGES.items():
        for line, text in damaged_texts(FILES[name]):
            if line not in UNNOTICEABLE.get(name, {}).get(damage, ()):
                write(tmp_path / name, text)
                if reading_of(name) not in (None, sound):
                    misread.append((damage, line, text))
    assert misread == []


def test_a_damaged_workbook_gives_a_result_or_a_cause(tmp_path):
    rows = [line.split(",") for line in FILES["sites.csv"].splitlines()]
    whole, rng = write(tmp_path / "sites.csv", {"Sites": rows}).read_bytes(), random.Random(1)
    assert cost_of("sites.csv")
    for _ in range(25):
        at = rng.randrange(len(whole))
        write(tmp_path / "sites.csv", whole[:at] + rng.randbytes(2) + whole[at + 2 :])
        assert_result_or_cause("sites.csv", at)
