"""The older form of `ActiveRun.complete`."""

from hyflex_py.core.run.stages import check as check
