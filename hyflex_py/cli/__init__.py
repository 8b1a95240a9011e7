"""The `hyflex` command, and what a plugin's own subcommand needs to behave like ours.

`commands/` has a file for each built-in command, and the other modules are what commands share.
"""

from hyflex_py.cli.app import EXIT_FAILED, EXIT_INTERRUPTED, main
from hyflex_py.cli.documents import Documents, format_option
from hyflex_py.cli.instances import InstanceCommand, load_instance, print_reading_notes
from hyflex_py.cli.options import (
    plugin_option,
    split_names,
    store_option,
    strategy_options,
    study_options,
)
from hyflex_py.cli.output import Output
from hyflex_py.cli.streams import stdout_to_stderr
from hyflex_py.cli.studies import run_in_terminal
from hyflex_py.core.run.job import instance_settings
from hyflex_py.core.runner import raise_if_interrupted

__all__ = [
    "EXIT_FAILED",
    "EXIT_INTERRUPTED",
    "Documents",
    "InstanceCommand",
    "Output",
    "format_option",
    "instance_settings",
    "load_instance",
    "main",
    "plugin_option",
    "print_reading_notes",
    "raise_if_interrupted",
    "run_in_terminal",
    "split_names",
    "stdout_to_stderr",
    "store_option",
    "strategy_options",
    "study_options",
]
