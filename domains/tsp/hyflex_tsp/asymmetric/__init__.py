"""Tours whose distances differ by direction. Any edit in this folder recompiles its heuristics."""
