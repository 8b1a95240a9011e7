"""Parsers for the text of one cell: numbers, units, money and clock times."""
