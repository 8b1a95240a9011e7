"""The compiled routing engine of both routing domains. Nothing here is public API.

`network` holds the instance, and `solution` holds a plan with the edits that all operators use.
Each other folder holds one family of operators. The engine uses these terms:

- A *site* is a client or a depot. Clients are numbered from 0, and depot d is `num_clients + d`.
- A *node* is a client or a route. Routes are numbered from `num_clients` up. Each is a circular
  list in which the route's own node stands for its depot at both ends.
- An arc is named by the node that it leads to. A *place* or a *cut* is such an arc.
- A *delta* is the change in cost that a move would make, so a negative delta is an improvement.
- *Effort* counts the work done, in units of about one evaluated move. It is part of a run's result.
"""

from hyflex_py.compiled import Compiler

jit = Compiler(__file__)
