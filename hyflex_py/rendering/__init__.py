"""The one table type, and how tables and run summaries are laid out as text, HTML and LaTeX."""
