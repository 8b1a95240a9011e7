"""Compares the runs in a store: `analysis/` computes, `tables/` and `figures/` present."""
