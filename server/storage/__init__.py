"""Queries. Each takes a connection, and leaves the transaction to its caller."""
