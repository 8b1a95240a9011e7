"""Turns benchmark files, spreadsheets, arrays and data frames into an instance.

`files` picks the reader that `recognise` names: one in `benchmarks/`, or that of `tables/`.
`arrays` takes Python objects instead. `overrides` then applies the user's options.
"""
