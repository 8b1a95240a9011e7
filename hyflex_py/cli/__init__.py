"""The `hyflex` command, and what a plugin's own subcommand needs to behave like `run`."""

from hyflex_py.cli.app import main
from hyflex_py.cli.common import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    InstanceCommand,
    load_instance,
    print_reading_notes,
    split_names,
)
from hyflex_py.cli.output import Output
from hyflex_py.core.run.job import instance_settings
from hyflex_py.core.runner import raise_if_interrupted

__all__ = [
    "EXIT_FAILED",
    "EXIT_INTERRUPTED",
    "InstanceCommand",
    "Output",
    "instance_settings",
    "load_instance",
    "main",
    "print_reading_notes",
    "raise_if_interrupted",
    "split_names",
]
