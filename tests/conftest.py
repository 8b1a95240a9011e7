import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hyflex_py import processes

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


def pytest_collection_modifyitems(items):
    """Java goes last: once it runs in a process, workers are spawned rather than forked."""
    items.sort(key=lambda item: item.path.parent.name == "java")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public benchmark files, which are not part of the project."""
    for folder in (os.environ.get("HYFLEX_TEST_DATA"), ROOT.parent / "shared" / "data"):
        if folder and (Path(folder) / "best-known.csv").is_file():
            return Path(folder)
    pytest.skip("the public benchmark files are absent; point HYFLEX_TEST_DATA at them")


@pytest.fixture
def own_reference(tmp_path, monkeypatch):
    """Keeps the bench's reference runs out of the user's cache, and returns their store."""
    store = tmp_path / "reference.sqlite"
    monkeypatch.setattr("hyflex_py.experiments.benchmarking.scoring.reference_store", lambda: store)
    return store


@pytest.fixture(params=["fork", "spawn"])
def start_method(request, monkeypatch):
    """Runs a test as on Linux, and again as on macOS and Windows."""
    if request.param == "fork" and processes.start_method() != "fork":
        pytest.skip("this process cannot fork")
    monkeypatch.setattr(processes, "_may_fork", request.param == "fork")
    return request.param
