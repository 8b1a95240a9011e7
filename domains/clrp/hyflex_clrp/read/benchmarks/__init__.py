"""A reader for each benchmark format of the routing literature."""
