"""The refusals of a recording that a caller with many files can act on."""

from pathlib import Path

from inference.errors import InputError


class SomethingElse(InputError):
    """The reason that a file is no recording at all, such as a document. A damaged recording has another."""


class FileRefused(InputError):
    """One file's refusal. Its message begins with the path."""

    def __init__(self, path: Path, reason: str, cause: Exception) -> None:
        super().__init__(f"{path}: {reason}")
        self.path = path
        self.reason = reason
        self.is_something_else = isinstance(cause, SomethingElse)
        self.may_pass = isinstance(cause, MemoryError | OSError)  # The fault is the computer's, and not the file's.

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        """Another process gets just its message."""
        return InputError, self.args
