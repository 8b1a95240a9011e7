"""The asymmetric problem, with an engine of its own. Any edit in this folder recompiles it."""
