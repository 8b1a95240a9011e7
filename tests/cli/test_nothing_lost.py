"""Whatever ends a search, its best solution is saved, or the message says why it could not be."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

import hyflex_py
from hyflex_py import Result
from hyflex_py.cli.app import hyflex
from support import toy

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")
RUN = ["run", "--plugin", toy.FILE, "--domain", "toy"]
MEDDLER = """
import os, shutil, signal, time
from hyflex_py import InputError, Observer, Selector

def wait_for_searches(count):
    open(f"{{os.getpid()}}.searching", "w").close()
    while sum(name.endswith(".searching") for name in os.listdir()) < count:
        time.sleep(0.01)

class Meddler(Selector):
    name = "meddler"

    def select(self, candidates, state):
        if state.evaluations == 20:
            {during}
        return state.rng.choice(candidates)

class Late(Observer):
    def finish(self, result):
        {after}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def meddling(during="pass", after="pass"):
    with open("meddler.py", "w") as file:
        file.write(MEDDLER.format(during=during, after=after))
    return [*RUN, "--plugin", "meddler.py", "--selector", "meddler", "--loop", "flat"]


def started(*arguments, **settings):
    command = [sys.executable, "-m", "hyflex_py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, **settings)


def is_sound(path):
    return hyflex_py.check(None, path, plugins=[toy.FILE]).ok


@posix
@pytest.mark.parametrize(
    ("name", "then", "jobs"),
    [
        ("SIGTERM", "pass", "1"),
        ("SIGTERM", "os.killpg(0, signal.SIGTERM)", "2"),
        ("SIGTERM", "time.sleep(1000)", "1"),
        ("SIGHUP", "pass", "1"),
        ("SIGXCPU", "pass", "1"),
    ],
)
def test_a_request_to_end_saves_the_best_solution(name, then, jobs):
    def as_a_batch_job():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    flags = meddling(f"wait_for_searches({jobs}); os.killpg(0, signal.{name}); {then}")
    flags += ["--time-limit", "1000", "--jobs", jobs, "--out", "r.json"]
    done = started(*flags, start_new_session=True, preexec_fn=as_a_batch_job)
    assert done.returncode == 128 + getattr(signal, name), done.stderr
    assert Result.load("r.json").stopped == "interrupted" and is_sound("r.json")


SLOW_START = """
import os, signal
import toy

class Signalled(toy.Toy):
    name = "signalled"

    def prepare(self, instance, pool, rng):
        if os.getpid() == os.getpgid(0) and rng.getstate() == type(rng)(7).getstate():
            os.killpg(0, signal.{name})
        return super().prepare(instance, pool, rng)
"""


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_while_the_jobs_start_saves_the_first_solution(name, tmp_path):
    shutil.copy(toy.FILE, "toy.py")
    (tmp_path / "slow.py").write_text(SLOW_START.format(name=name))
    flags = "--plugin slow.py --domain signalled --seed 7 --jobs 2 --time-limit 1000 --out r.json"
    done = started("run", *flags.split(), start_new_session=True, preexec_fn=in_the_foreground)
    assert done.returncode == 128 + getattr(signal, name), done.stderr
    assert hyflex_py.check(None, "r.json", plugins=["slow.py"]).ok


def in_the_foreground():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@posix
def test_ctrl_c_during_the_imports_prints_no_traceback(tmp_path):
    (tmp_path / "pluggy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")
    command = [sys.executable, "-c", "from hyflex_launcher import main; main()", "list"]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=in_the_foreground)
    assert (done.returncode, done.stderr) == (-signal.SIGINT, "")


@posix
def test_a_dead_worker_is_mentioned_while_the_others_search():
    die = "os.getpid() == os.getpgid(0) or os._exit(9)"
    flags = [*meddling(die), "--time-limit", "1000", "--jobs", "2", "--out", "r.json"]
    command = [sys.executable, "-m", "hyflex_py", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        line = next(line for line in process.stderr if "died" in line)
        process.terminate()
    assert line.startswith("The other searches go on") and is_sound("r.json")


@posix
def test_a_signal_just_after_the_search_does_not_lose_it():
    flags = meddling(after="os.kill(os.getpid(), signal.SIGTERM)")
    started(*flags, "--max-evals", "50", "--out", "r.json")
    assert is_sound("r.json")


@pytest.mark.parametrize(
    "fault", ["1 / 0", "raise InputError('no')", "raise SystemExit", "raise MemoryError"]
)
def test_a_plugins_fault_keeps_the_best_solution(fault):
    outcome = CliRunner().invoke(hyflex, [*meddling(fault), "--max-evals", "50", "--out", "r.json"])
    assert outcome.exit_code == 3 and is_sound("r.json")


def test_one_file_that_fails_does_not_stop_the_others(tmp_path):
    os.mkdir("gone")
    files = ["--out", "gone/a.json", "--out", "b.json", "--step-log", "log.csv"]
    outcome = CliRunner().invoke(hyflex, [*meddling("os.rmdir('gone')"), "--max-evals=50", *files])
    assert outcome.exit_code == 2 and "Error: cannot write gone" in outcome.stderr
    assert is_sound("b.json") and os.path.exists("log.csv")
    assert not list(tmp_path.glob("hyflex-result-*"))


def test_if_the_only_file_fails_the_result_is_saved_elsewhere(tmp_path):
    os.mkdir("gone")
    flags = [*meddling("os.rmdir('gone')"), "--max-evals", "50", "--out", "gone/a.json"]
    outcome = CliRunner().invoke(hyflex, flags)
    [rescued] = tmp_path.glob("hyflex-result-*.json")
    assert outcome.exit_code == 2 and f"saved in {rescued} instead" in outcome.stderr
    assert is_sound(rescued)


def full_disk():
    import resource

    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"  # Python would keep a .pyc that was cut short.
    resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))


@posix
def test_on_a_full_disk_the_message_holds_the_result(tmp_path):
    done = started(*RUN, "--max-evals", "50", "--out", "r.json", preexec_fn=full_disk)
    assert done.returncode == 2 and "cannot write r.json: File too large" in done.stderr
    text = done.stderr.partition("here is the result:\n")[2].partition("\n}\n")[0] + "}"
    assert is_sound(Result.from_dict(json.loads(text)))
    assert not list(tmp_path.iterdir())


@posix
@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_a_model_that_is_cut_short_is_an_error_and_no_file(tmp_path, name):
    CliRunner().invoke(hyflex, ["generate", "--clients", "6", "--depots", "2", "--out", "s.csv"])
    done = started("exact", "s.csv", "--write-model", name, preexec_fn=full_disk)
    assert done.returncode == 2 and "cut short" in done.stderr
    assert os.listdir() == ["s.csv"]


def test_a_selector_that_never_sees_the_perturbations_is_told_so():
    def note(*flags):
        return CliRunner().invoke(hyflex, [*RUN, "--max-evals", "50", *flags]).stderr

    limited = note("--selector", "dice", "--loop", "ils")
    assert "only among the local-search heuristics" in limited and "--loop select" in limited
    assert "Note" not in note("--selector", "dice") + note("--loop", "ils")


@posix
@pytest.mark.parametrize("start", [b"", b"words, and no instance\n" * 30_000], ids=["nul", "text"])
@pytest.mark.parametrize(
    "command",
    [["run"], ["run", "--domain", "qap"], ["check"], ["experiment"], ["report"]],
    ids=" ".join,
)
def test_a_huge_file_is_refused_unread(start, command):
    import tracemalloc

    with open("big.csv", "wb") as file:
        file.write(start)
        file.truncate(2**30)
    CliRunner().invoke(hyflex, [*command, "absent.csv"])  # What it imports is not counted.
    tracemalloc.start()
    with contextlib.ExitStack() as stack:
        stack.callback(tracemalloc.stop)
        outcome = CliRunner().invoke(hyflex, [*command, "big.csv"])
        peak = tracemalloc.get_traced_memory()[1]
    assert outcome.exit_code == 2 and "big.csv" in outcome.stderr
    assert peak < 2**27


CODE = "\x1b[2J\x9b\u202e"
SITES = f"id,type,x,y,demand,capacity,opening cost,{CODE}\nd,depot,0,0,,9,1,1\nc,client,1,1,1,,,1\n"


@pytest.mark.parametrize(
    ("name", "text", "command"),
    [
        ("a.csv", SITES, "run --vehicle-capacity 5 --max-evals 1"),
        (f"a{CODE}.toy", "3 1 2", f"run --plugin {toy.FILE} --max-evals 1"),
        ("a.dat", f"2\n0 {CODE}\n1 0\n0 1\n1 0\n", "run --domain qap"),
        ("a.json", {"domain": "qap", "instance": CODE}, "check"),
        ("a.json", {"domain": CODE, "instance": "built-in example"}, "check"),
        (
            "a.toml",
            'name = "\\u001b[2J"\nmax_evals = 1\n[[instances]]\ndomain = "qap"',
            "experiment",
        ),
        ("a.csv", f"instance,cost\n{CODE},1\n", "report"),
    ],
)
@posix
def test_no_escape_code_from_a_file_reaches_the_terminal(name, text, command, caplog):
    if isinstance(text, dict):
        text = json.dumps({"format": 1, "cost": 1, "solution": {}, **text})
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    with caplog.at_level("INFO", "hyflex"):
        outcome = CliRunner().invoke(hyflex, [*command.split(), name], color=True)
    shown = outcome.output + caplog.text
    assert "[2J" in shown and not any(code in shown for code in ("\x1b[2J", "\x9b", "\u202e"))
