"""From what size an instance is searched as a large one."""

# With so many clients, `elastic` joins the pool, and cores share one plan's routes.
LARGE = 700
