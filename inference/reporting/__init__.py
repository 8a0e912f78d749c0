"""Days as figures and words, for charts, pages and programs."""
