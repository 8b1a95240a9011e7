"""What a `Loop` works with: the `Search`, which applies heuristics and enforces the budget."""
