"""The pools `full`, `paper` and `paper-near`: the engine's operators as named heuristics."""
