"""`analyse`, `study` and the `lidwatch` command. The flags and `__all__` are public, and the modules are not."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lidwatch.library import Summary, analyse
    from lidwatch.library_study import Study, study

__all__ = ["Study", "Summary", "analyse", "study"]


def __getattr__(name: str) -> object:
    """Loaded on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'lidwatch' has no attribute {name!r}")
    if name in ("Study", "study"):
        from lidwatch import library_study

        return getattr(library_study, name)
    from lidwatch import library

    return getattr(library, name)


def __dir__() -> list[str]:
    return __all__
