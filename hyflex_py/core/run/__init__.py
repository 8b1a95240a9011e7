"""One run in one process: `load` and `resolve` make a `Job`, and `prepare` an `ActiveRun` of it."""
