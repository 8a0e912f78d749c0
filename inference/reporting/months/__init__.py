"""A month to two years of one patient, from the cached facts of each day."""
