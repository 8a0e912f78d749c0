"""The root of every error that a user can put right."""


class LidwatchError(Exception):
    """Its message is one line that names the cause and the remedy."""


class InputError(LidwatchError, ValueError):
    """A file, an argument or an array cannot be used as it is."""
