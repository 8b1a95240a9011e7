"""The `hyflex` command, and what a plugin's own subcommand needs to behave like `run`."""

from hyflex_py.cli.app import main
from hyflex_py.cli.common import InstanceCommand, load_instance
from hyflex_py.cli.output import Output

__all__ = ["InstanceCommand", "Output", "load_instance", "main"]
