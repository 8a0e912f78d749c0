"""Judges classifiers and models on rated recordings, explains them, and calibrates them."""
