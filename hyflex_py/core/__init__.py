"""The kernel's inner modules. What is public is re-exported by `hyflex_py`."""
