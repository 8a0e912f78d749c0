"""Signing staff in and out. Every way in ends in `sessions.start`."""
