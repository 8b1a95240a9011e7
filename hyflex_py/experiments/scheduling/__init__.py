"""Decides which runs are still to do, and shares them among the commands that use one store."""
