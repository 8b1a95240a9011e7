"""Refuses a column that would be left out although it may hold a constraint or a cost."""
