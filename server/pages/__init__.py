"""Routes for people."""
