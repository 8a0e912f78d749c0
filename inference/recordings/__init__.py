"""Reads and writes recordings and dose files."""
