"""Readers of the benchmark formats. `hyflex_clrp.reading` chooses among them."""
