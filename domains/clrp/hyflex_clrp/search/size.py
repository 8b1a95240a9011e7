"""The size from which an instance is searched as a large one. Importing this needs no NumPy."""

# From this many clients, `elastic` joins the pool, and several cores share one plan's routes.
LARGE = 700
