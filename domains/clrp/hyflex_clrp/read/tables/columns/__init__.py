"""The fields that a table can have, the headings that name them, and the tables themselves."""
