"""What a study asks for: reads and validates its file, and expands it into cells and runs."""
