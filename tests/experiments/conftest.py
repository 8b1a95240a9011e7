import textwrap
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from hyflex_py.cli.app import hyflex
from hyflex_py.experiments import load_runs, run_study
from support import toy
from support.processes import wait_for

FAULTS = Path(__file__).with_name("faults.py")


class Lab:
    """A folder with two toy instances, in which to write and run studies."""

    def __init__(self, folder):
        self.folder = folder
        self.study = folder / "study.toml"
        self.store = folder / "study.sqlite"
        (folder / "toy.py").write_text(Path(toy.FILE).read_text())
        (folder / "faults.py").write_text(FAULTS.read_text())
        (folder / "data").mkdir()
        for name in ("a", "b"):
            self.instance(name, Random(name).sample(range(1, 500), 20))

    def instance(self, name, lengths):
        (self.folder / "data" / f"{name}.toy").write_text(" ".join(map(str, lengths)))

    def write(self, top="", block='files = ["data/*.toy"]', plugins=(), budget="max_evals = 40"):
        files = ", ".join(f'"{name}"' for name in ("toy.py", *plugins))
        self.study.write_text(
            f"plugins = [{files}]\n{budget}\n{textwrap.dedent(top)}\n"
            f'[[instances]]\ndomain = "toy"\n{textwrap.dedent(block)}\n',
            encoding="utf-8",
        )
        return self.study

    def run(self, *args, **kwargs):
        return run_study(self.write(*args, **kwargs), jobs=1)

    def column(self, name, **kwargs):
        return [record[name] for record in load_runs(self.store, **kwargs)]

    def rows(self, store=None):
        """The records without what may differ between two executions of one study."""
        records = load_runs(store or self.store)
        return [{**record, "seconds": None, "run": None} for record in records]

    @staticmethod
    def hyflex(*args):
        return CliRunner().invoke(hyflex, [str(arg) for arg in args])

    wait_for = staticmethod(wait_for)


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)
