"""The base classes that plugins extend, their parameters, and the errors that name a plugin.

Read `strategy.py` to write a selector or an acceptor, and `domain.py` to write a domain. `Loop` is
in `hyflex_py.core.search`, beside the `Search` that it drives.
"""
