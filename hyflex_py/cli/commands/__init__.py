"""A module for each built-in command, named after it. `BUILT_IN` in `cli/app.py` lists them."""
