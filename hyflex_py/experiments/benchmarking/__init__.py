"""The bench, which scores a strategy by its speed-up over uniform choice on generated tasks."""
