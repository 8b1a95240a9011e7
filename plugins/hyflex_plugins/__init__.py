"""The strategies that ship with hyflex-py, one to a file."""
