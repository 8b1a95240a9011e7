"""State of the whole process: signal handlers, the files read, and the garbage collector."""
