"""The commands that make and judge classifiers and models of movement."""
