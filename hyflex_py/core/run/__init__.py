"""One run in one process: the `Job` that specifies it, and the stages that carry it out."""
