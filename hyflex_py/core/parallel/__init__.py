"""One run in several processes, as an island model or as independent searches."""
