"""Requires the same results of an earlier commit and of the working tree. `__main__` says how to run it."""
