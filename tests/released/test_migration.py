"""Stores of format 1 come through the migration whole.

Those in 896db3f/ were written by that release. Those in d3e3ce0/ were written in /srv/study, and
each has beside it the CSV report that d3e3ce0 gave. Of these, `paper` and `digits` were begun by
896db3f. `digits` has failed runs and an edited import, and `logged` has step logs.
"""

import csv
import json
import shutil
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from hyflex_py.cli.app import hyflex
from hyflex_py.experiments import load_result, load_runs, run_study
from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.study_file import read_study
from hyflex_py.experiments.storage.store import open_store

HERE = Path(__file__).parent
LATER = ["digits", "logged", "paper", "tune"]
STORES = ["896db3f/study", "896db3f/paper", *(f"d3e3ce0/{name}" for name in LATER)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for release in ("896db3f", "d3e3ce0"):
        shutil.copytree(HERE / release, tmp_path / release)
    monkeypatch.chdir(tmp_path)


def query(store, sql):
    with closing(sqlite3.connect(store)) as database:
        return database.execute(sql).fetchall()


def migrate(store):
    with open_store(Path(store), write=True):
        pass
    assert query(store, "PRAGMA user_version") == [(2,)]


def results(store):
    rows = query(store, "SELECT run, data FROM results")
    return {run: json.loads(zlib.decompress(data)) for run, data in rows}


def invoke(*arguments):
    return CliRunner().invoke(hyflex, list(arguments))


@pytest.mark.parametrize("name", STORES)
def test_every_run_comes_through_and_reading_changes_nothing(name):
    store = f"{name}.sqlite"
    columns = "SELECT id, seed, status, cost, evaluations, seconds, version, finished FROM runs"
    content, rows, before = Path(store).read_bytes(), query(store, columns), results(store)
    records = load_runs(store)
    assert Path(store).read_bytes() == content
    assert {record["run"] for record in records} == {row[0] for row in rows}

    migrate(store)
    assert (load_runs(store), query(store, columns)) == (records, rows)
    assert query(store, "PRAGMA foreign_key_check") == []
    after = results(store)
    assert after.keys() == before.keys()
    for run, result in after.items():
        expected = json.loads(json.dumps(before[run]).replace("/srv/study/", ""))
        assert result | {"configuration": 0} == expected | {"configuration": 0}
    everything = Path(store).read_bytes() + json.dumps([after, records]).encode()
    assert b"/srv" not in everything and b"/project" not in everything


@pytest.mark.parametrize("name", LATER)
def test_the_report_says_what_the_release_said_with_the_words_spelt_out(name):
    printed = invoke("report", f"d3e3ce0/{name}.sqlite", "--csv").stdout
    theirs = Path(f"d3e3ce0/{name}.csv").read_text().replace("/srv/study/", "")
    rows = zip(*(csv.DictReader(text.splitlines()) for text in (theirs, printed)), strict=True)
    for old, new in rows:
        if name == "paper" and old["configuration"] != "revised":
            old["pool"] = "paper-near"
        if old["selector"] in ("rp", "ts") and "probability" not in old["parameters"]:
            loop, *acceptor = old["parameters"].split(",")
            old["parameters"] = ",".join([loop, "selector.probability=1.0", *acceptor])
        for names in ("instance", "configuration"):  # The marks of earlier runs differ in wording.
            assert (" [" in old[names]) == (" [" in new[names])
            old[names], new[names] = (row[names].partition(" [")[0] for row in (old, new))
        assert new == old | {"stale": "", "superseded": "False"}


@pytest.mark.parametrize("name", ["896db3f/paper", "d3e3ce0/paper", "d3e3ce0/digits"])
def test_a_result_names_the_pool_and_parameters_that_it_really_used(name):
    for record in load_runs(f"{name}.sqlite"):
        if record["status"] == "ok":
            used = load_result(f"{name}.sqlite", record["run"]).configuration
            former = record["configuration"] != "revised"
            assert used["pool"] == ("paper-near" if former and "paper" in name else "paper")
            if record["selector"] in ("rp", "ts"):
                assert used["selector"]["parameters"]["probability"] == (1 if former else 0.5)
            assert used["options"].get("depots", "depots.csv") == "depots.csv"


def test_step_logs_come_through():
    logs = query(store := "d3e3ce0/logged.sqlite", "SELECT * FROM step_logs")
    migrate(store)
    assert query(store, "SELECT * FROM step_logs") == logs
    assert all(len(load_result(store, run).steps) for run in (1, 2))


def name_the_loop(study):
    study.write_text(f'loop = "ils"\n{study.read_text()}')


def test_old_runs_of_a_selector_alone_keep_their_loop_and_are_not_ranked_with_those_of_select():
    store = "d3e3ce0/digits.sqlite"
    before = {run["run"]: run["cost"] for run in load_runs(store)}
    assert run_study("d3e3ce0/digits.toml", jobs=1, reuse_stale=True).new == 6
    old, new = (
        [run for run in load_runs(store) if (run["run"] in before) == is_old]
        for is_old in (True, False)
    )
    assert {run["run"]: run["cost"] for run in old} == before
    assert ({run["loop"] for run in old}, {run["loop"] for run in new}) == ({"ils"}, {"select"})
    cells = [{(run["instance"], run["configuration"]) for run in runs} for runs in (old, new)]
    assert cells[0].isdisjoint(cells[1])
    assert {run["loop"] for run in load_runs(store, "digits")} == {"select"}


def test_an_old_study_is_run_again_and_its_old_runs_are_not_ranked_with_the_new():
    store = "d3e3ce0/digits.sqlite"
    before = {run["run"]: run["cost"] for run in load_runs(store)}
    name_the_loop(Path("d3e3ce0/digits.toml"))
    outcome = invoke("experiment", "d3e3ce0/digits.toml", "--jobs", "1")
    assert "6 runs stored, 6 of them new" in outcome.stdout
    assert "the release of hyflex-py. They are done again" in outcome.stderr
    old = [run for run in load_runs(store) if run["run"] in before]
    assert {run["run"]: run["cost"] for run in old} == before
    assert all(" [code " in run["instance"] and run["superseded"] for run in old)
    for run in old:  # Its domain's code goes by the hash that the release gave it.
        assert f"[code {run['plugins'].split()[1][:6]}" in run["instance"]
    report = invoke("report", store).stdout
    assert "6 runs of 3 configurations on 1 instance" in report
    assert "Warning: the runs come from" not in report
    assert len({run["instance"] for run in old}) == 2


def test_old_runs_can_be_reused_under_the_words_that_now_mean_the_same():
    study = Path("d3e3ce0/digits.toml")
    study.write_text(study.read_text().replace('"rp"', '"rp:probability=1"'))
    name_the_loop(study)
    assert run_study(study, jobs=1, reuse_stale=True).new == 2  # The two that had failed.
    reused = {run["run"] for run in load_runs("d3e3ce0/digits.sqlite", "digits") if run["stale"]}
    assert reused == {7, 8, 10, 11}  # The latest, from after the import was edited.


def test_the_first_releases_study_files_open():
    assert [len(cells_of(read_study(Path(f"{name}.toml")))) for name in STORES[:2]] == [8, 4]


KILLER = """
import os, signal, sqlite3, sys
from pathlib import Path
from hyflex_py.experiments.storage.store import open_store

def connect(*arguments, connect=sqlite3.connect, **options):
    database = connect(*arguments, **options)
    database.execute("PRAGMA cache_size = 1")  # So that changed pages reach the file at once.
    database.set_trace_callback(lambda sql: sql.startswith(doom) and os.kill(os.getpid(), 9))
    return database

sqlite3.connect = connect
for store, doom in zip(sys.argv[1::2], sys.argv[2::2]):
    if not os.fork():
        with open_store(Path(store), write=True):
            os._exit(0)
    print(os.wait()[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks, and uses SIGKILL")
def test_a_migration_that_is_killed_leaves_every_run():
    original = "d3e3ce0/paper.sqlite"
    dooms = ["DROP TABLE labels", "UPDATE results", "PRAGMA user_version =", "COMMIT", "VACUUM"]
    stores = [shutil.copy(original, f"{number}.sqlite") for number in range(len(dooms))]
    arguments = [word for pair in zip(stores, dooms, strict=True) for word in pair]
    endings = subprocess.check_output([sys.executable, "-c", KILLER, *arguments], text=True)
    assert endings.split() == ["9"] * len(dooms)
    assert Path(stores[3]).read_bytes() != Path(original).read_bytes()
    expected = load_runs(original)
    for store, doom in zip(stores, dooms, strict=True):
        assert load_runs(store) == expected
        assert query(store, "PRAGMA user_version") == [(2 if doom == "VACUUM" else 1,)]
        migrate(store)
        assert load_runs(store) == expected
        assert query(store, "PRAGMA integrity_check") == [("ok",)]


def test_the_write_ahead_log_of_a_killed_study_is_read_in_place_and_then_migrated():
    with closing(sqlite3.connect("d3e3ce0/tune.sqlite")) as killed:
        killed.execute("PRAGMA journal_mode = WAL")
        with killed:
            killed.execute("UPDATE runs SET cost = 7")
        files = [Path(shutil.copy(f"d3e3ce0/tune.sqlite{end}", ".")) for end in ("", "-wal")]
    content = [file.read_bytes() for file in files]
    assert {run["cost"] for run in load_runs("tune.sqlite")} == {7}
    assert [file.read_bytes() for file in files] == content
    migrate("tune.sqlite")
    assert {run["cost"] for run in load_runs("tune.sqlite")} == {7}
    assert query("tune.sqlite", "PRAGMA journal_mode") == [("delete",)]
