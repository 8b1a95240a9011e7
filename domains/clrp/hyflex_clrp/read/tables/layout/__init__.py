"""Finds the tables in a file, among its titles, totals, remarks, and merged or hidden cells."""
