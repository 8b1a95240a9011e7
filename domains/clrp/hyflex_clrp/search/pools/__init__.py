"""The pools `full`, `basic`, `paper` and `paper-near`: operators as named heuristics."""
