"""The search strategies that ship with hyflex-py. None of them knows the domain it runs on.

`selectors`, `acceptors` and `loops` hold one strategy per module, and `learning` holds the
components of the loop `auto`. The other modules hold what several strategies share.
"""
