"""A thin module for each sub-command. Each imports what it needs only when it runs."""
