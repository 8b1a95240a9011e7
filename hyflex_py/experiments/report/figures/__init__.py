"""The figures of a report. Only this folder imports Matplotlib, which is slow to load."""
