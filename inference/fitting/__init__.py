"""Holds a model to a clinician's ratings, and fits its thresholds to them."""
