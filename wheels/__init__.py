"""Builds the wheels for Linux and Windows, on Debian for x86-64. It is no part of the installed product."""
