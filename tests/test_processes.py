import subprocess
import sys

import pytest

from hyflex_py.processes import start_method, start_worker, stop_worker

# The child is signalled while it is forked or imports this script, and again while it works.
SCRIPT = """
import os, signal, sys
from multiprocessing.util import register_after_fork
from hyflex_py.processes import start_worker

def ctrl_c(*_):
    os.kill(os.getpid(), signal.SIGINT)

def work():
    ctrl_c()
    sys.exit(7)

if __name__ != "__main__":
    ctrl_c()
else:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    register_after_fork(work, ctrl_c)
    worker = start_worker(sys.argv[1], work)
    worker.join()
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        print(worker.exitcode)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_ctrl_c_reaches_the_parent_but_not_a_worker_that_is_starting(tmp_path, method):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    done = subprocess.run([sys.executable, script, method], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("7\n", "")


# The worker holds the script's standard output, so `subprocess.run` returns only once it has ended.
ORPHAN = """
import multiprocessing, os, sys, time
from hyflex_py import processes

if __name__ != "__main__" and sys.argv[2] == "thread only":
    processes._request_kill_with_parent = lambda: None

def work(pipe):
    pipe.send("started")
    time.sleep(100)

if __name__ == "__main__":
    ours, theirs = multiprocessing.Pipe()
    processes.start_worker(sys.argv[1], work, theirs)
    print(ours.recv(), flush=True)
    os._exit(0)
"""


@pytest.mark.parametrize(
    ("method", "watch"), [(start_method(), "all"), ("spawn", "all"), ("spawn", "thread only")]
)
def test_a_worker_ends_when_its_parent_dies(tmp_path, method, watch):
    script = tmp_path / "script.py"
    script.write_text(ORPHAN)
    command = [sys.executable, script, method, watch]
    assert subprocess.run(command, capture_output=True, text=True, timeout=60).stdout == "started\n"


def _start_a_worker_of_its_own():
    sys.exit(stop_worker(start_worker(start_method(), sys.exit, 7), grace=30))


@pytest.mark.skipif(start_method() != "fork", reason="a spawned process cannot import this module")
def test_a_daemonic_process_can_start_a_worker():
    assert stop_worker(start_worker("fork", _start_a_worker_of_its_own), grace=60) == 7
