"""Bluetooth: the seam that drivers see, and the real radio behind it."""
