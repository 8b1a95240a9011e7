"""Finds and imports plugins, from installed packages and from users' files."""
