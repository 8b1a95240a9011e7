"""A run is done again when what it depended on has changed, and only then."""

import contextlib
import importlib.util
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import hyflex_plugins
from hyflex_py import HyflexError, Selector
from hyflex_py.core.loading.import_graph import own_folders, own_packages, parse
from hyflex_py.domain_tools import ModelDomain
from hyflex_py.experiments import Study, load_result, load_runs, run_study
from hyflex_py.experiments.execution.heartbeat import COMPILER_MODULES
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.experiments.provenance import call_stack, shipped_code
from hyflex_py.experiments.provenance.digests import tree_digest
from hyflex_py.experiments.provenance.pruning import OUTPUT_METHODS
from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.study_file import read_study
from support.lamps import Lamps
from support.processes import LOOPBACK, starter

MINE = """
import functools, importlib, os, pickle, sqlite3
from pathlib import Path
from attrs import define
from hyflex_py import Selector, parameter
HERE = Path(__file__).parent
{top}

@define(slots=False)
class Mine(Selector):
    name = "mine"
    {members}

    def select(self, candidates, state):
        return candidates[int({place})]
"""
TEXT = '(HERE / "policy.txt").read_text()'
READERS = {
    "at import": {"top": f"PLACE = {TEXT}", "place": "PLACE"},
    "at construction": {
        "members": f"def __attrs_post_init__(self): self.place = {TEXT}",
        "place": "self.place",
    },
    "at each step": {"place": TEXT},
    "once in a worker": {"top": f"load = functools.cache(lambda: {TEXT})", "place": "load()"},
    "from the working folder": {"place": "Path('policy.txt').read_text()"},
    "by NumPy": {"top": "import numpy", "place": "numpy.load(HERE / 'policy.npy')"},
    "by pickle": {"place": "pickle.loads((HERE / 'policy.pickle').read_bytes())"},
    "as a module of a computed name": {"place": "importlib.import_module('poli' + 'cy').PLACE"},
    "in a thread": {
        "top": "from concurrent.futures import ThreadPoolExecutor as Pool",
        "place": "Pool().submit((HERE / 'policy.txt').read_text).result()",
    },
    "by another program": {
        "top": "import subprocess, sys\nrun = functools.cache(subprocess.check_output)",
        "place": "run((sys.executable, '-Sc', 'print(*open(\"policy.txt\"))', 'policy.txt'))",
    },
    "from a read-only database": {
        "place": "sqlite3.connect('file:policy.db?mode=ro', uri=True)"
        ".execute('PRAGMA user_version').fetchone()[0]"
    },
    "as a parameter": {
        "members": "file: Path = parameter(HERE / 'policy.txt', '')",
        "place": "self.file.read_text()",
    },
}
ONE = 'files = ["data/a.toy"]'


@pytest.fixture(autouse=True)
def in_lab(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Edits come within one second.


def plugin(lab, top="", members="", place="0", selectors='["mine", "random"]'):
    (lab.folder / "mine.py").write_text(MINE.format(top=top, members=members, place=place))
    return lab.write(f'loop = "flat"\nseeds = 2\nselectors = {selectors}', ONE, ["mine.py"])


def policy(folder, place):
    (folder / "policy.txt").write_text(str(place))
    (folder / "policy.py").write_text(f"PLACE = {place}")
    (folder / "policy.pickle").write_bytes(pickle.dumps(place))
    np.save(folder / "policy.npy", place)
    (folder / "policy.db").unlink(missing_ok=True)
    with contextlib.closing(sqlite3.connect(folder / "policy.db")) as database:
        database.execute(f"PRAGMA user_version = {place}")


def new(study, **options):
    tally = run_study(study, jobs=1, **options)
    assert (tally.stored, tally.failed) == (tally.total, 0)
    return tally.new


def in_a_new_process(path):
    command = [sys.executable, "-m", "hyflex_py", "experiment", "study.toml"]
    environment = os.environ | {"PYTHONPATH": str(path)}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def costs(store, study=None):
    found = {}
    for run in load_runs(store, study):
        found.setdefault(run["configuration"], []).append(run["cost"])
    return found


@pytest.mark.parametrize("reader", READERS)
def test_an_edit_to_a_file_that_a_plugin_reads_repeats_its_runs_alone(lab, reader):
    study = plugin(lab, **READERS[reader])
    policy(lab.folder, 0)
    assert new(study) == 4
    first = costs(lab.store)
    policy(lab.folder, 1)
    assert new(study) == 2
    now = costs(lab.store)
    [old] = now.keys() - first.keys()
    assert old.startswith("flat+mine [code ")
    assert now[old] == first["flat+mine"] != now["flat+mine"]
    policy(lab.folder, 0)
    assert new(study) == 0
    assert costs(lab.store, "study") == first


def test_the_command_line_sees_two_plugins_read_one_file_and_ranks_only_the_new_runs(lab):
    plugin(lab, **READERS["at import"])
    Path("twin.py").write_text(Path("mine.py").read_text().replace('"mine"', '"twin"'))
    lab.write('loop = "flat"\nselectors = ["mine", "twin", "rp"]', ONE, ["mine.py", "twin.py"])
    for place, count in ((0, 3), (1, 2), (1, 0)):
        policy(lab.folder, place)
        assert f"{count} of them new" in lab.hyflex("experiment", lab.study).stdout
    ranked, _, apart = lab.hyflex("report", lab.store).stdout.partition("Runs of earlier code")
    assert "[code" not in ranked and "flat+twin [code" in apart
    assert "Kept apart, and not ranked: 2 runs" in apart


def test_an_instance_that_a_study_has_dropped_is_not_ranked_once_the_code_has_changed(lab):
    lab.run()
    Path("toy.py").write_text(Path("toy.py").read_text() + "print(end='')\n")
    lab.run(block=ONE)
    assert lab.column("superseded") == [False, True, True]


def test_a_spawned_worker_reports_what_it_read(lab, start_method):
    study = plugin(lab, **READERS["once in a worker"], selectors='"mine"')
    for place, count in ((0, 2), (1, 2), (1, 0)):
        policy(lab.folder, place)
        assert new(study) == count


@pytest.mark.parametrize("reader", ["at import", "once in a worker", "as a parameter"])
def test_a_copied_folder_resumes_against_its_own_files(lab, reader, tmp_path_factory):
    policy(lab.folder, 0)
    new(plugin(lab, **READERS[reader]))
    copy = shutil.copytree(lab.folder, tmp_path_factory.mktemp("copy") / "lab")
    policy(lab.folder, 2)
    assert new(copy / "study.toml") == 0
    policy(copy, 1)
    assert new(copy / "study.toml") == 2
    policy(lab.folder, 1)
    new(lab.study)
    assert costs(copy / "study.sqlite", "study") == costs(lab.store, "study")


@pytest.mark.parametrize("named_by", ["the source", "a variable"])
def test_a_file_outside_the_folder_stays_where_it_is(lab, named_by, tmp_path_factory, monkeypatch):
    policy(shared := tmp_path_factory.mktemp("shared"), 0)
    monkeypatch.setenv("POLICIES", str(shared))
    folder = repr(str(shared)) if named_by == "the source" else "os.environ['POLICIES']"
    new(plugin(lab, place=f"Path({folder}, 'policy.txt').read_text()"))
    copy = shutil.copytree(lab.folder, tmp_path_factory.mktemp("copy") / "deep" / "lab")
    assert new(copy / "study.toml") == 0
    policy(shared, 1)
    assert new(copy / "study.toml") == 2


def test_a_plugin_outside_the_studys_folder_moves_with_it_and_leaves_no_path(lab, tmp_path_factory):
    policy(lab.folder, 0)
    text = plugin(lab, **READERS["as a parameter"]).read_text()
    (study := lab.folder / "data" / "s.toml").write_text(
        text.replace('"toy.py", "mine.py"', '"../toy.py", "../mine.py"').replace("data/", "")
    )
    new(study)
    copy = shutil.copytree(lab.folder, tmp_path_factory.mktemp("copy") / "lab")
    assert new(copy / "data" / "s.toml") == 0
    store = study.with_suffix(".sqlite")
    assert lab.folder.name not in store.read_text("latin-1") + load_result(store, 1).to_json()


def test_a_module_of_ours_that_a_plugin_imports_is_no_file_of_the_plugins(lab):
    new(plugin(lab, members="def start(self, state): import hyflex_py.scaffold, hyflex_py.testing"))
    assert not any(".py" in plugins for plugins in lab.column("plugins"))


def test_a_file_that_appears_counts_as_a_change(lab):
    (lab.folder / "parts").mkdir()
    (lab.folder / "parts" / "a.txt").write_text("0")
    study = plugin(lab, place="sum(int(f.read_text()) for f in HERE.glob('parts/*.txt'))")
    new(study)
    (lab.folder / "parts" / "notes.md").write_text("1")
    assert new(study) == 0
    (lab.folder / "parts" / "b.txt").write_text("1")
    assert new(study) == 2


@pytest.mark.parametrize(
    "place",
    [
        "(HERE / 'parts' / 'deep' / 'a.txt').exists()",
        "os.path.isfile('parts/deep/a.txt')",
        "len(os.listdir('parts/deep'))",
        "len(list(HERE.glob('parts/*/a*.txt')))",
        "len(list(HERE.rglob('*.txt')))",
        "len(__import__('glob').glob('parts/deep/*'))",
    ],
)
def test_a_file_that_was_looked_for_and_is_now_there_counts_as_a_change(lab, place):
    Path("parts/deep").mkdir(parents=True)
    study = plugin(lab, place=place, selectors='"mine"')
    assert [new(study), new(study)] == [2, 0]
    Path("parts/deep/a.txt").touch()
    assert new(study) == 2


def test_a_table_that_a_domain_first_needs_for_reading_counts_for_its_runs(lab):
    source = Path("toy.py").read_text().replace("tuple(map(int", "table(0) and tuple(map(int")
    table = "import functools\n@functools.cache\ndef table(_): return open('table.txt').read()"
    Path("toy.py").write_text(f"{source}\n{table}\n")
    for text, count in (("1", 2), ("1", 0), ("2", 2)):
        Path("table.txt").write_text(text)
        assert lab.run().new == count
    lab.instance("a", [3, 1])
    assert lab.run().new == 1


def test_a_file_that_a_plugin_makes_at_import_if_it_is_missing_repeats_nothing(lab):
    study = plugin(lab, top="if not os.path.exists('made'): Path('made').write_text('0')")
    assert new(study) == 4
    assert "0 of them new" in in_a_new_process(lab.folder).stdout


def test_a_run_that_failed_for_want_of_a_file_is_repeated_once_it_is_there(lab):
    study = plugin(lab, place=TEXT)
    assert run_study(study, jobs=1).failed == 2
    assert run_study(study, jobs=1).new == 0
    policy(lab.folder, 0)
    assert new(study) == 2


@pytest.mark.parametrize(
    "start",
    [
        "open(HERE / 'log.txt', 'a').write('x')",
        "self.log.open('a').write('x')",
        "sqlite3.connect('log.db').execute(f'CREATE TABLE t{os.urandom(8).hex()} (x)')",
        "os.listdir(HERE)",
        "os.system('mkdir t; echo > t/a'); os.listdir('t'); __import__('shutil').rmtree('t')",
        "os.path.exists('go') or os.system('echo > go'); os.path.exists('go')",
        "open(f'{len(list(HERE.glob(\"*.log\")))}.log', 'w').close()",
        "os.path.exists('/proc/uptime') and open('/proc/self/stat').read()",
        "(HERE / 's').write_text(str(os.urandom(8))); (HERE / 's').read_text()",
    ],
)
def test_a_file_that_is_no_input_repeats_nothing(lab, start):
    members = f"log: Path | None = parameter(None, '')\n    def start(self, state): {start}"
    (lab.folder / "log.txt").write_text("From an earlier day.")
    study = plugin(lab, members=members, selectors='"mine:log=log.txt"')
    assert [new(study), new(study)] == [2, 0]


def test_an_edit_that_cannot_affect_a_run_repeats_nothing(lab):
    study = plugin(lab)
    new(study)
    with open("mine.py", "a") as file:
        file.write(
            '\n        """A docstring."""  # A comment.\nimport math\n'
            "def last(): return math.floor(-1)\n"
            "class Other(Selector):\n    name = 'other'\n"
            "    def select(self, candidates, state): return candidates[last()]\n"
        )
    toy = Path("toy.py").read_text()
    Path("toy.py").write_text(toy.replace("Table(", "Table(*(), "))
    lab.instance("b", [1, 2])
    assert "Table(" in toy and new(study) == 0


def test_a_comment_repeats_nothing_where_the_instance_is_of_the_plugins_own_class(lab):
    source = Path("toy.py").read_text().replace("tuple(map(int", "Lengths(map(int")
    for comment, count in (("", 2), ("# Why.", 0)):
        Path("toy.py").write_text(f"{source}\nclass Lengths(tuple): pass\n{comment}")
        assert lab.run().new == count


def test_a_configuration_does_not_depend_on_the_file_of_another(lab):
    for name in "ab":
        Path(f"{name}.txt").write_text("0")
    study = plugin(
        lab, **READERS["as a parameter"], selectors='["mine:file=a.txt", "mine:file=b.txt"]'
    )
    assert new(study) == 4
    Path("a.txt").write_text("1")
    assert new(study) == 2


def test_a_selector_that_builds_on_another_of_its_file_follows_it(lab):
    child = "class Child(Mine):\n    name = 'child'\n"
    for place, count in ((0, 2), (1, 2), (0, 0)):
        study = plugin(lab, place=place, selectors='"child"')
        Path("mine.py").write_text(Path("mine.py").read_text() + child)
        assert new(study) == count


def test_a_domains_file_sets_the_instance_apart_and_an_instances_does_not(lab):
    toy = Path("toy.py").read_text()
    Path("toy.py").write_text(f"{toy}\nOFFSET = open('offset.txt').read()\n")
    for offset, count in ((0, 2), (1, 2)):
        Path("offset.txt").write_text(str(offset))
        assert lab.run().new == count
    assert [name[:8] for name in lab.column("instance")] == ["a", "b", "a [code ", "b [code "]
    lab.instance("a", [3, 1])
    assert lab.run().new == 1


def install(site, version, source="PLACE = 0", from_path=False):
    shutil.rmtree(site, ignore_errors=True)
    (facts := site / f"the_kit-{version}.dist-info").mkdir(parents=True)
    (facts / "METADATA").write_text(f"Name: the-kit\nVersion: {version}\n")
    (facts / "top_level.txt").write_text("toolkit\n")
    (site / "toolkit.py").write_text(source)
    if from_path:
        (facts / "direct_url.json").write_text('{"url": "file:///kit", "dir_info": {}}')


def test_a_package_counts_by_its_version_or_if_it_came_from_a_path_by_its_source(lab, monkeypatch):
    install(site := lab.folder / "venv" / "site-packages", "1.0")
    monkeypatch.syspath_prepend(site)
    study = plugin(lab, top="import toolkit", place="toolkit.PLACE")
    assert [new(study), new(study)] == [4, 0]
    install(site, "1.1")
    assert "Changed since 2 stored runs: the-kit." in lab.hyflex("experiment", study).stderr
    for source, count in (("PLACE = 0", 2), ("PLACE = 0", 0), ("PLACE = 1", 2)):
        install(site, "1.1", source, from_path=True)
        assert new(study) == count
    del sys.modules["toolkit"]


def test_an_edit_in_place_to_a_small_package_counts(lab, monkeypatch):
    monkeypatch.syspath_prepend(site := lab.folder / "site-packages")
    study = plugin(lab, place="__import__('toolkit').PLACE")
    for source, count in (("PLACE = 0", 4), ("PLACE = 0", 0), ("PLACE = 1", 2)):
        install(site, "1.0", source)
        assert new(study) == count


@pytest.mark.parametrize(
    "place",
    ["importlib.import_module('tool' + 'kit').PLACE", r"pickle.loads(b'ctoolkit\nPLACE\n.')"],
)
def test_a_package_that_only_a_run_reveals_counts_too(lab, monkeypatch, place):
    monkeypatch.syspath_prepend(site := lab.folder / "site-packages")
    study = plugin(lab, place=place)
    for version, count in (("1.0", 4), ("1.0", 0), ("1.10", 2)):
        install(site, version)
        assert new(study) == count


def test_an_installed_plugin_counts_by_its_source_and_by_what_it_reads_at_import(lab):
    install(
        site := lab.folder / "site-packages", "1.0", MINE.format(members="", **READERS["at import"])
    )
    next(site.glob("*.dist-info")).joinpath("entry_points.txt").write_text("[hyflex]\nmine=toolkit")
    lab.write('loop = "flat"\nselectors = ["mine", "rp"]', ONE)
    for place, count in ((0, 2), (1, 1)):
        policy(site, place)
        assert f"2 runs stored, {count} of them new" in in_a_new_process(site).stdout


def test_reusing_stale_runs_is_asked_for_each_time_and_the_report_says_so(lab):
    policy(lab.folder, 0)
    study = plugin(lab, **READERS["at import"])
    new(study)
    before = costs(lab.store)
    policy(lab.folder, 1)
    study.write_text(study.read_text().replace("seeds = 2", "seeds = 3"))
    outcome = lab.hyflex("experiment", study, "--reuse-stale", "--jobs", 1)
    assert "6 runs stored, 2 of them new" in outcome.stdout
    assert "Changed since 2 stored runs: policy.txt. They are reused" in outcome.stderr
    assert costs(lab.store)["flat+mine"][:2] == before["flat+mine"]
    assert lab.column("stale") == ["policy.txt"] * 2 + [""] * 4
    assert (
        "Warning: 2 stale runs of flat+mine were reused" in lab.hyflex("report", lab.store).stdout
    )

    outcome = lab.hyflex("experiment", study, "--jobs", 1)
    assert "Changed since 2 stored runs: policy.txt. They are done again" in outcome.stderr
    assert sorted(map(len, costs(lab.store).values())) == [2, 3, 3]
    assert set(lab.column("stale")) == {""}


def test_stale_runs_stay_apart_while_none_has_been_done_again(lab):
    policy(lab.folder, 0)
    new(plugin(lab, place=TEXT))
    policy(lab.folder, 1)
    events = Experiment(lab.study, None, 1).events()
    next(events)
    events.close()
    assert list(costs(lab.store, "study")) == ["flat+random"]
    assert "flat+mine" not in costs(lab.store) and len(lab.rows()) == 4


def test_runs_before_and_after_an_edit_during_the_study_are_not_pooled(lab):
    policy(lab.folder, 0)
    # The edit comes from another process, as the second run starts.
    edit = "if os.path.exists('seen'): os.system('echo 1 > policy.txt')"
    members = f"def start(self, state):\n        {edit}\n        open('seen', 'w').close()"
    study = plugin(lab, members=members, place=TEXT, selectors='"mine"')
    with pytest.raises(HyflexError, match=r"found policy\.txt in different states"):
        run_study(study, jobs=1)
    assert list(map(len, costs(lab.store).values())) == [1, 1]
    assert new(study) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals")
def test_a_file_that_only_a_dask_worker_has_counts_as_that_worker_reads_it(lab, tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    study = plugin(lab, **READERS["from the working folder"], selectors='"mine"')
    study.write_text(study.read_text().replace("seeds = 2", "seeds = 30"))
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with (
        starter(tmp_path_factory.mktemp("node")) as start,
        distributed.LocalCluster(**options) as cluster,
    ):
        start("dask", "worker", cluster.scheduler_address, *LOOPBACK, "--nthreads=1", "--no-nanny")
        counts = []
        for place in (0, 1, 0):
            policy(start.folder, place)
            counts.append(new(study, scheduler=cluster.scheduler_address))
    # The last finds out from its first runs that the stored ones are still good.
    assert counts[:2] == [30, 30] and counts[2] < 30
    assert list(map(len, costs(lab.store).values())) == [30, 30]


def test_a_notebooks_selector_reads_its_file_afresh_and_ignores_its_docstring(lab):
    source = (
        "import functools, hyflex_py\n"
        "@functools.cache\ndef load(): return int(open('policy.txt').read())\n"
        "class Mine(hyflex_py.Selector):\n    name = 'mine'\n"
        "    def select(self, candidates, state):\n        {}\n        return candidates[load()]\n"
    )
    program = f"""
from hyflex_py.experiments import Study
from support.lamps import Lamps
for place, docstring in ((0, ''), (0, '"Why."'), (2, '')):
    open('policy.txt', 'w').write(str(place))
    if place == 0:
        exec({source!r}.format(docstring))
        load()
    study = Study(loop='flat', selector=Mine, instances={{'domain': Lamps}}, max_evals=50)
    print(study.run(progress=False).new)
print(len(set(study.frame().cost) | {{run['cost'] for run in load_runs(study.store)}}))
"""
    tests = str(Path(sys.modules[Lamps.__module__].__file__).parents[1])
    start = f"import sys; sys.path.append({tests!r})\nfrom hyflex_py.experiments import load_runs"
    printed = subprocess.check_output([sys.executable, "-c", start + program], text=True)
    assert printed.split() == ["1", "0", "1", "2"]


def test_two_objects_of_one_class_never_stand_in_for_each_other():
    class Fixed(Selector):
        name = "fixed"

        def __init__(self, place):
            self._place = place

        def select(self, candidates, state):
            return candidates[self._place]

    def study(**places):
        tables = [{"name": name, "selector": Fixed(place)} for name, place in places.items()]
        return Study(configurations=tables, instances={"domain": Lamps}, max_evals=9)

    study(first=0).run(progress=False)
    assert study(first=0, last=-1).run(progress=False, reuse_stale=True).new == 1


def modules_of(lab, domain, strategy):
    lab.study.write_text(f'{strategy}\nmax_evals = 9\n[[instances]]\ndomain = "{domain}"\n')
    [cell] = cells_of(read_study(lab.study))
    return {*cell.task.code.hashes, *cell.strategy.code.hashes}


def test_a_run_depends_on_the_modules_that_it_passes_through_and_no_others(lab):
    modules = modules_of(lab, "tsp", 'loop = "flat"\nselector = "ts"')
    assert modules >= {
        "hyflex_py.core.search.search",
        "hyflex_py.core.run.active_run",
        "hyflex_py.compiled.rng",
        "hyflex_tsp.problem",
        "hyflex_tsp.engine.state",
        "hyflex_tsp.checker",
        "hyflex_tsplib.distances",
        "hyflex_plugins.selectors.random_permutation",
        "hyflex_plugins.mechanics",
        "hyflex_plugins.acceptors.simulated_annealing",
        "numba",
    }
    others = ["clrp", "qap", "upper_confidence_bound", "auto", "cli", "experiments"]
    others += ["reader", "tsp.solutions"]
    assert [name for name in modules for other in others if f"{other}." in f"{name}."] == []
    modules = modules_of(lab, "clrpspd", 'loop = "auto"')
    assert modules >= {
        "hyflex_clrp.search.engine.ruin_recreate.insertion",
        "hyflex_plugins.learning.trajectory",
    }
    assert [name for name in modules if {"read", "write", "exact"} & {*name.split(".")}] == []


@pytest.mark.parametrize(
    "module",
    [
        *shipped_code.KERNEL,
        *shipped_code.IGNORED_MODULES,
        *call_stack.FRAMEWORK,
        call_stack.PLUGIN_LOADER,
        call_stack.OPEN_WRAPPER,
        *COMPILER_MODULES,
    ],
)
def test_a_module_that_is_named_by_a_string_exists(module):
    assert importlib.util.find_spec(module.rstrip("."))


def test_each_name_that_is_ignored_in_domains_is_a_module_of_some_domain():
    folders = [folder for folder in own_folders() if (folder / "domain.py").exists()]
    names = {path.stem for folder in folders for path in folder.rglob("*")}
    assert shipped_code.IGNORED_IN_DOMAINS - names == set()


def test_each_method_that_is_named_by_a_string_is_one_of_a_domain():
    assert (OUTPUT_METHODS | call_stack.LOOKUP_METHODS) - set(dir(ModelDomain)) == set()


def test_every_package_that_ships_is_known_as_ours():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))
    shipped = map(Path, project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"])
    assert own_packages() == {path.name for path in shipped if not path.suffix}


def test_an_edit_to_a_shipped_selector_repeats_its_runs_alone(lab):
    shutil.copytree(hyflex_plugins.__path__[0], "hyflex_plugins")
    lab.write('loop = "flat"\nselectors = ["random", "rp"]', ONE)

    assert new(lab.study) == 2
    edits = {"random_permutation": "# Why.", "upper_confidence_bound": "X = 1", "uniform": "X = 1"}
    for name, edit in edits.items():
        with open(f"hyflex_plugins/selectors/{name}.py", "a") as file:
            file.write(edit)
    done = in_a_new_process(lab.folder)
    assert "Changed since 1 stored run: hyflex_plugins.selectors.uniform." in done.stderr
    assert "2 runs stored, 1 of them new" in done.stdout
    assert "2 different states of hyflex-py's code" in lab.hyflex("report", lab.store).stdout
    assert new(lab.study) == 0


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("def f():\n  'Doc.'\n  return (1 +\n 2)  # Why.", "def f(): return 1 + 2", True),
        ("class A:\n  'Doc.'", "class A: pass", True),
        ("x = 1", "x = 1.0", False),
        ("x = 0", "x = None", False),
        ("f(g(a), b)", "f(g(a, b))", False),
        ("if a:\n  b\nc", "if a:\n  b\n  c", False),
        ("x[a:]", "x[:a]", False),
        ("x = 'text'", "x = 'other'", False),
    ],
)
def test_the_hash_of_code_follows_its_meaning(first, second, same):
    digests = {tree_digest(parse(source.encode())) for source in (first, second)}
    assert (len(digests) == 1) == same
