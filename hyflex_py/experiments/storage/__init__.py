"""The store: the SQLite file that keeps the runs of studies, and the records read from it."""
