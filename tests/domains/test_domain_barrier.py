"""The kernel and the strategies know no domain, and domains do not load each other."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import hyflex_plugins
import hyflex_py

DOMAIN_WORDS = re.compile(
    r"(?<![a-z])(clrp(spd)?|tsp|flow.?shop|qap|max.?cut|routing|depot|vehicle|makespan|salesman"
    r"|knapsack|bin.?packing|cnf|sat(?![a-z]))",
    re.IGNORECASE,
)


@pytest.mark.parametrize(
    "package", [hyflex_py, hyflex_plugins], ids=lambda package: package.__name__
)
def test_no_source_names_a_domain(package):
    root = Path(package.__file__).parent
    # `hyflex new` writes a sample heuristic, which has to join some domain.
    sources = [path for path in root.rglob("*.py") if path.parent != root / "scaffold"]
    # The store's migration records what earlier releases meant by the names of shipped domains.
    sources = [path for path in sources if path.name != "migrations.py"]
    assert len(sources) > 10
    found = {
        f"{path.relative_to(root)}: {word[0]}"
        for path in sources
        for word in DOMAIN_WORDS.finditer(path.read_text(encoding="utf-8"))
    }
    assert not found


def test_a_run_loads_only_its_own_engine():
    script = (
        "import sys, hyflex_py; hyflex_py.run(domain='maxcut', max_evals=1);"
        "print(*(name for name in sys.modules if name.endswith('.engine')))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["hyflex_maxcut.engine"]
