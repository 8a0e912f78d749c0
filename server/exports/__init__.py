"""A report in forms that other software reads."""
