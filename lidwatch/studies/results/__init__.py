"""What a study writes: its tables, the file that explains them, and its page."""
