"""Starts real schedulers, workers and studies, which listen on loopback alone."""

import contextlib
import itertools
import json
import os
import subprocess
import sys
import time

import psutil

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@contextlib.contextmanager
def starter(folder):
    """Starts Python modules in a folder, and ends them afterwards."""
    processes = []

    def start(*arguments):
        environment = {"TEST_GATE": str(folder), "DASK_TEMPORARY_DIRECTORY": str(folder)}
        command = [sys.executable, "-m", *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=folder, env=os.environ | environment))
        return processes[-1]

    start.folder = folder
    try:
        yield start
    finally:
        for process in reversed(processes):
            if process.poll() is None:
                parent = psutil.Process(process.pid)
                for member in [parent, *parent.children(True)]:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()


def address_in(file):
    with contextlib.suppress(OSError, ValueError):
        return json.loads(file.read_text())["address"]


def wait_for(condition):
    """Poll for it. The limit only keeps a broken test from hanging."""
    for attempt in itertools.count():
        if value := condition():
            return value
        assert attempt < 6000
        time.sleep(0.02)
