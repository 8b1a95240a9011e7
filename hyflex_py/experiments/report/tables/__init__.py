"""The tables of a report, which `hyflex_py.rendering` lays out in each format."""
