import contextlib
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

import hyflex_py
from hyflex_py import InputError
from hyflex_py.experiments import load_result, load_runs, run_study
from support import toy

PLUGIN = """
from hyflex_py import Selector
class Mine(Selector):
    name = "mine"
    def select(self, candidates, state):
        return candidates[{}]
"""


@pytest.mark.usefixtures("start_method")
def test_a_stored_run_is_the_run_that_python_gives(lab):
    lab.run('selector = "qs2"\nacceptor = "na"\nseeds = [3]', 'files = ["data/b.toy"]')
    [record] = load_runs(lab.store)
    stored, file = load_result(lab.store, record["run"]), lab.folder / "data/b.toy"
    direct = hyflex_py.run(
        file, domain=toy.Toy, selector="qs2", acceptor="na", seed=3, max_evals=40
    )
    assert (record["cost"], stored.solution) == (direct.cost, direct.solution)
    assert [point.cost for point in stored.trace] == [point.cost for point in direct.trace]
    assert [path.name for path in lab.folder.glob("*.sqlite*")] == ["study.sqlite"]


@pytest.mark.usefixtures("start_method")
def test_one_job_and_two_give_the_same_rows(lab):
    lab.run('selectors = ["rp", "as"]\nseeds = 4')
    run_study(lab.study, lab.folder / "two.sqlite", jobs=2)
    assert lab.rows(lab.folder / "two.sqlite") == lab.rows()
    assert len(set(lab.column("cost"))) > 8


def test_only_what_is_missing_runs(lab):
    assert lab.run('selectors = ["rp"]\nseeds = 2').new == 4
    assert lab.run('selectors = ["rp"]\nseeds = 2').new == 0
    assert lab.run('selectors = ["rp"]\nseeds = 3').new == 2
    tally = lab.run('selectors = ["ts", "rp"]\nseeds = 3')
    assert (tally.new, tally.total, len(lab.rows())) == (6, 12, 12)


def test_names_and_places_are_no_part_of_a_run(lab, tmp_path_factory):
    lab.run('selector = "frr-mab"')
    same = '[[configurations]]\nname = "bandit"\nloop = "select"\nselector = "frr-mab:window=50"'
    assert lab.run(same).new == 0
    assert lab.column("configuration") == ["bandit"] * 2
    moved = shutil.copytree(lab.folder, tmp_path_factory.mktemp("elsewhere") / "copy")
    assert run_study(moved / "study.toml").new == 0


def test_two_studies_share_runs_and_can_be_told_apart(lab):
    lab.run('name = "first"\nselectors = ["rp", "ts"]')
    assert lab.run('name = "second"\nselectors = ["ts", "as"]\nseeds = 2').new == 6
    assert len(lab.rows()) == 10
    assert lab.column("configuration", study="first") == ["rp", "ts"] * 2
    with pytest.raises(InputError, match="Did you mean 'second'"):
        load_runs(lab.store, "secnd")


def test_a_changed_instance_is_another_one(lab):
    lab.run()
    lab.instance("a", [5])
    assert lab.run().new == 1
    new, _, old = load_runs(lab.store)
    assert (new["instance"], new["cost"]) == ("a", 5)
    assert old["instance"] == f"a [content {old['fingerprint'][:6]}]"
    assert lab.column("instance", study="study") == ["a", "b"]


def test_a_changed_budget_or_parameter_is_kept_apart(lab):
    one_file = 'files = ["data/a.toy"]'
    named = '[[configurations]]\nname = "x"\nacceptor = "sa:scale={}"'
    lab.run(named.format(1), one_file)
    assert lab.run(named.format(2), one_file).new == 1
    assert lab.run(named.format(2), one_file, budget="max_evals = 9").new == 1
    assert [(run["instance"], run["configuration"]) for run in load_runs(lab.store)] == [
        ("a", "x"),
        ("a [max_evals=40]", "x"),
        ("a [max_evals=40]", "x [scale=1.0]"),
    ]


@pytest.mark.usefixtures("start_method")
def test_editing_a_plugin_repeats_its_runs_and_no_others(lab):
    for position, new in ((0, 4), (0, 0), (-1, 2)):
        (lab.folder / "mine.py").write_text(PLUGIN.format(position))
        assert lab.run('selectors = ["mine", "rp"]', plugins=["mine.py"]).new == new
    assert len(set(lab.column("configuration"))) == 3


def change(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute(statement)


@pytest.mark.parametrize("kind", ["text", "byte", "foreign", "newer", "truncated"])
def test_a_file_that_is_no_usable_store_is_refused_untouched(lab, kind):
    lab.run()
    if kind == "newer":
        change(lab.store, "PRAGMA user_version = 3")
    else:
        start = lab.store.read_bytes()[:5000]
        lab.store.write_bytes(
            {"text": b"my notes", "byte": b"x", "truncated": start}.get(kind, b"")
        )
    if kind == "foreign":
        change(lab.store, "CREATE TABLE customers (name)")
    before = lab.store.read_bytes()
    for arguments in (["experiment", lab.study], ["report", lab.store]):
        outcome = lab.hyflex(*arguments)
        assert outcome.exit_code == 2
        assert {"newer": "format 3", "truncated": "damaged"}.get(
            kind, "not a store"
        ) in outcome.stderr
    assert lab.store.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes")
@pytest.mark.parametrize("with_journal", [False, True])
def test_a_killed_studys_store_is_read_from_a_folder_that_cannot_be_written(lab, with_journal):
    lab.run()
    with tempfile.TemporaryDirectory() as name, closing(sqlite3.connect(lab.store)) as killed:
        killed.execute("PRAGMA journal_mode = WAL")
        with killed:
            killed.execute("UPDATE runs SET cost = 7")
        if not with_journal:
            killed.execute("PRAGMA wal_checkpoint")
        for ending in ("", "-wal") if with_journal else ("",):
            os.chmod(shutil.copy(f"{lab.store}{ending}", name), 0o444)
        os.chmod(name, 0o555)
        user = os.geteuid()
        os.seteuid(user or 65534)  # Root may write anywhere.
        try:
            assert [run["cost"] for run in load_runs(Path(name, lab.store.name))] == [7, 7]
        finally:
            os.seteuid(user)


def test_whole_costs_beyond_a_floats_precision_stay_exact(lab):
    source = lab.folder / "toy.py"
    source.write_text(source.read_text().replace("self.offset + ", ""))  # It is a float.
    lab.instance("a", [10**30 + 1])
    lab.run(block='files = ["data/a.toy"]')
    assert lab.column("cost") == [10**30 + 1]
