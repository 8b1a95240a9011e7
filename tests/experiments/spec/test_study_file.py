import codecs

import pytest

from hyflex_py import InputError
from hyflex_py.experiments import load_runs, run_study
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.experiments.spec.study_file import read_study


def names(lab, top):
    return [configuration.name for configuration in read_study(lab.write(top)).configurations]


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("", ["default"]),
        (
            'selectors = ["rp", "qs2"]\nacceptors = ["am", "sa"]',
            ["rp+am", "rp+sa", "qs2+am", "qs2+sa"],
        ),
        ('selectors = ["rp", "rp"]\nloop = "flat"', ["flat+rp"]),
        (
            'selectors = [{ name = "frr-mab:decay=0.3", window = [5, 9] }]',
            ["frr-mab:decay=0.3,window=5", "frr-mab:decay=0.3,window=9"],
        ),
        ('selector = "rp"\nwithout = [[], ["idle"]]', ["rp", "rp without idle"]),
        ('selector = "rp"\npools = ["full", "paper"]', ["rp (full)", "rp (paper)"]),
        ('[[configurations]]\nname = "usual"', ["usual"]),
        (
            'selector = "ts"\n[[configurations]]\nname = "x"\nselector = "rp"\n'
            'acceptors = ["am", "na"]',
            ["ts", "x am", "x na"],
        ),
    ],
)
def test_lists_and_tables_expand_to_named_configurations(lab, top, expected):
    assert names(lab, top) == expected


def test_a_loop_with_its_own_rule_is_not_crossed_with_selectors(lab):
    (lab.folder / "own.py").write_text(
        "from hyflex_py import Loop\n"
        "class Own(Loop):\n"
        "    name, default_selector, default_acceptor = 'own', None, None\n"
        "    def run(self, search): pass\n"
    )
    lab.run('loops = ["flat", "own"]\nselectors = ["rp", "ts"]', plugins=["own.py"])
    assert set(lab.column("configuration")) == {"flat+rp", "flat+ts", "own"}


def test_a_block_overrides_seeds_and_the_whole_budget(lab):
    lab.run(
        "seeds = 2",
        """
        files = "data/*.toy"
        exclude = "b"
        group = "small"
        seeds = [7, 0]
        max_evals = "paper"
        options = { offset = -5 }
        """,
        budget="time_limit = 100",
    )
    first, second = load_runs(lab.store)
    assert (first["seed"], second["seed"]) == (0, 7)
    # The toy's published budget is ten evaluations a job.
    expected = {"instance": "a", "group": "small", "evaluations": 200, "time_limit": None}
    assert first.items() >= {**expected, "options": "offset=-5.0"}.items()


def test_without_files_the_example_runs(lab):
    lab.run(block="")
    assert lab.column("instance") == ["built-in example"]


def test_a_benchmark_is_found_by_name(lab):
    source = lab.folder / "toy.py"
    locate = (
        "    @classmethod\n    def locate(cls, name):\n"
        "        return __file__[:-6] + 'data/b.toy' if name == 'set/second' else None\n\n"
    )
    source.write_text(source.read_text().replace("    def read(", locate + "    def read("))
    lab.run(block='files = ["set/second"]')
    assert lab.column("instance") == ["b"]


def test_runs_go_seed_by_seed(lab):
    experiment = Experiment(lab.write('seeds = 3\nselectors = ["rp", "ts"]'), None, 1)
    assert [run.seed for run in experiment.missing] == [1] * 4 + [2] * 4 + [3] * 4


def test_a_study_saved_on_windows_reads_the_same(lab):
    text = lab.write('name = "Zürich"').read_text(encoding="utf-8")
    lab.study.write_bytes(codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"))
    assert read_study(lab.study).name == "Zürich"


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"top": "selectors = ["}, r"not valid TOML.*line"),
        ({"top": 'selecters = ["rp"]'}, "unknown key 'selecters'. Did you mean 'selectors'"),
        ({"top": 'selectors = ["rp", "qs3"]'}, "unknown selector 'qs3'. Did you mean 'qs"),
        ({"top": "selectors = []"}, "'selectors' is empty"),
        ({"top": "selectors = [3]"}, "a selector must be a name"),
        ({"top": 'selector = { name = "frr-mab", window = [5, 0] }'}, "window must be"),
        ({"top": 'selector = { name = "frr-mab", window = [] }'}, "must be a value"),
        ({"top": 'pool = "paper"'}, "no pool 'paper'"),
        ({"top": 'without = ["idel"]'}, "unknown heuristic 'idel'. Did you mean 'idle'"),
        ({"top": "seeds = 0"}, "'seeds' must be"),
        ({"top": "seeds = true"}, "'seeds' must be"),
        ({"top": "seeds = [1, -1]"}, "'seeds' must be"),
        ({"top": "format = 2"}, "study format 2 is unknown"),
        ({"top": 'selector = "rp"\n[[configurations]]\nname = "rp"'}, "two different.*'rp'"),
        ({"budget": "max_evals = 1.5"}, "'max_evals' must be"),
        ({"budget": "time_limit = nan"}, "'time_limit' must be"),
        ({"budget": "time_limit = 5\ntimeout = 5"}, "must exceed the time limit"),
        ({"plugins": ["absent.py"]}, "absent.py: no such plugin file"),
        ({"block": 'files = ["data/*.toy", "data/*.dat"]'}, r"\] 1: no file matches 'data/\*.dat'"),
        ({"block": 'files = ["data/c.toy"]'}, "neither a file"),
        ({"block": 'files = ["data"]'}, "is a folder"),
        ({"block": "files = []"}, "'files' is empty"),
        ({"block": 'files = ["data/a.toy", "toy.py"]'}, "toy.py: expected whole numbers"),
        ({"block": 'files = ["data/*"]\nexclude = ["c*"]'}, "matches none of the files"),
        ({"block": "options = { ofset = 1 }"}, "Did you mean 'offset'"),
        ({"block": "offset = 1"}, r"options = \{ offset = \.\.\. \}"),
        ({"block": 'selectors = ["rp"]'}, "belongs at the top"),
    ],
)
def test_a_fault_anywhere_is_named_before_the_first_run(lab, parts, message):
    with pytest.raises(InputError, match=f"study.toml: .*{message}"):
        run_study(lab.write(**parts))
    assert not lab.store.exists()


def test_a_dry_run_counts_and_estimates_but_stores_nothing(lab):
    study = lab.write('seeds = 5\nselectors = ["rp", "ts"]', budget="time_limit = 60")
    output = lab.hyflex("experiment", study, "--dry-run", "--jobs", 2).stdout
    assert "20 runs (2 configurations, 2 instances, 5 seeds)" in output
    assert "about 10 min with 2 jobs" in output  # Twenty minutes, halved.
    assert "Expected time: about" in lab.hyflex("experiment", lab.write(), "--dry-run").stdout
    assert not lab.store.exists()
