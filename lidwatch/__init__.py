"""`analyse`, and the `lidwatch` command. The names in `__all__` and the flags are public, and the modules are not."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lidwatch.library import Summary, analyse

__all__ = ["Summary", "analyse"]


def __getattr__(name: str) -> object:
    """Loaded on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'lidwatch' has no attribute {name!r}")
    from lidwatch import library

    return getattr(library, name)


def __dir__() -> list[str]:
    return __all__
