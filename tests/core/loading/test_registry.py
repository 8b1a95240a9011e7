"""Finding plugins in files and in installed packages."""

import pytest

from hyflex_py import InputError
from hyflex_py.core.loading.registry import registry_for
from support import toy
from support.toy import solve

SELECTOR = """
from hyflex_py import Selector
class First(Selector):
    name = "first"
    def select(self, candidates, state):
        return candidates[0]
"""
HEURISTIC = """
from hyflex_py import LLH, Kind
class Reverse(LLH):
    name, kind, domains = "reverse", Kind.MUTATION, ("toy",)
    def apply(self, order, context):
        return order[::-1], 1
"""


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_an_edited_file_is_read_afresh(write):
    for index, only_used in ((0, "swap"), (-1, "idle")):
        path = write("mine.py", SELECTOR.replace("[0]", f"[{index}]"))
        result = solve(selector="first", loop="flat", plugins=[path])
        assert [use.name for use in result.heuristics if use.calls] == [only_used]


def test_a_hook_can_register_classes_made_at_run_time(write):
    hook = """
from hyflex_py import hookimpl
@hookimpl
def hyflex_selectors():
    return [type("Made", (First,), {"name": f"made-{n}"}) for n in (1, 2)]
"""
    entries = registry_for([write("mine.py", SELECTOR + hook)]).entries
    assert [entry.name for entry in entries if entry.origin == "mine.py"] == ["made-1", "made-2"]


def test_a_heuristic_is_added_only_to_the_domains_that_it_names(write):
    ours = write("ours.py", HEURISTIC)
    namesake = write("theirs.py", HEURISTIC.replace('"toy"', '"toys"'))
    assert solve(plugins=[namesake]).configuration["added"] == []
    result = solve(plugins=[ours, namesake], loop="flat")
    assert result.configuration["added"] == ["reverse"]
    assert result.heuristics[-1].calls > 0


@pytest.mark.parametrize(("text", "settings"), [(SELECTOR, {"selector": "first"}), (HEURISTIC, {})])
def test_a_clash_names_both_sources(write, text, settings):
    files = [write("a.py", text), write("b.py", text + "# Another.")]
    with pytest.raises(InputError, match=r"taken by both a\.py and b\.py"):
        solve(plugins=files, **settings)


def test_a_file_given_twice_is_no_clash():
    assert registry_for([toy.FILE, toy.FILE]).find("selector", "dice").name == "dice"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "defines no plugin"),
        ("\n\nimport absent_module", "line 3: ModuleNotFoundError"),
        ("def (", "SyntaxError.*line 1"),
        ("raise SystemExit(1)", "SystemExit"),
        (SELECTOR.replace("def select", "def choose"), "First does not define select"),
        (HEURISTIC.replace('("toy",)', '("toy")'), "`domains` .* must be a tuple"),
        (HEURISTIC.replace('("toy",)', "()"), "needs `kind` and `domains`"),
        ("import hyflex_py\n@hyflex_py.hookimpl\ndef hyflex_selector(): ...", "unknown hook"),
    ],
)
def test_a_faulty_file_is_named_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"mine.py.*{message}"):
        registry_for([write("mine.py", text)])


@pytest.mark.parametrize("name", ["qs2", "frr-mab-ts"])
def test_a_users_plugin_wins_over_a_shipped_one_with_a_note(tmp_path, caplog, name):
    (file := tmp_path / "own.py").write_text(
        "from hyflex_py import Selector\n"
        f"class Own(Selector):\n    name = {name!r}\n    def select(self, *_): ...\n"
    )
    registry = registry_for([file])
    assert registry.find("selector", name).__name__ == "Own"
    assert f"'{name}' of own.py replaces the shipped one" in caplog.text
    assert [entry.origin for entry in registry.of("selector") if entry.name == name] == ["own.py"]
