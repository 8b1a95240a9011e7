"""A run passes once through five stages: resolve, prepare, search, check and report."""
