import os
import shutil
import subprocess
import sys

import pytest

from hyflex_java import jars

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there the locale matters")


def run_with_jars_in(folder):
    folder.mkdir()
    for jar in jars.class_path().values():
        shutil.copy(jar, folder)
    command = [sys.executable, "-m", "hyflex_py", "run", "sat-3", "--max-evals", "1"]
    environment = os.environ | {"HYFLEX_JARS": str(folder), "LC_ALL": "C"}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_jars_in_a_folder_with_an_accent_run_in_the_c_locale(tmp_path):
    done = run_with_jars_in(tmp_path / "Zoë")
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_folder_whose_name_is_not_utf8_is_refused_with_the_cause(tmp_path):
    done = run_with_jars_in(tmp_path / os.fsdecode("Zoë".encode("latin-1")))
    assert done.returncode == 2 and "plain ASCII" in done.stderr
