"""The numbers behind a report: costs by instance, scores, significance tests and traces."""

ALPHA = 0.05  # The significance level of every test.
