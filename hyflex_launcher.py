"""Starts the `hyflex` command. It is outside the package, to run before the package's imports."""

import signal


def main() -> None:
    """Let Ctrl-C end the process without a traceback, until the command handles signals itself."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from hyflex_py import cli

    cli.main()
