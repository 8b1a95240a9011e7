"""A domain whose warm-up goes wrong, and a selector that notes its work. A plugin file."""

import ctypes
import os
import signal
import time

from attrs import frozen
from threadpoolctl import threadpool_info

from hyflex_py import Selector
from support import toy


def note(*words):
    with open(os.environ["TEST_LOG"], "a") as log:
        print(*words, file=log)


@frozen
class Unreliable(toy.Toy):
    """Notes each warm-up, in which it does what the environment says."""

    name = "unreliable"

    @classmethod
    def recognises(cls, source):
        return 0

    def warm_up(self, pool):
        note("warm-up")
        match os.environ["TEST_WARM_UP"]:
            case "hang":
                ctypes.PyDLL(None).sleep(300)
            case "raise":
                raise ZeroDivisionError("no luck")
            case "vanish":
                os._exit(7)
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "compile":  # The supervisor goes by the name of the module that is at work.
                exec("time.sleep(2)", {"__name__": "numba.core.compiler", "time": time})


class Recorder(Selector):
    """Notes when it is at work, and the threads of any BLAS that is loaded."""

    name = "recorder"

    def start(self, state):
        begun = time.monotonic()
        time.sleep(0.05)
        threads = max((pool["num_threads"] for pool in threadpool_info()), default=1)
        note(begun, time.monotonic(), threads)

    def select(self, candidates, state):
        return candidates[0]
