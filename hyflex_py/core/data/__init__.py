"""The files that the kernel reads and writes: results, step logs and benchmark instances."""
