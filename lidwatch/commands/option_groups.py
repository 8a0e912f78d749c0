"""Typer reads flags from a function's signature. This lets a dataclass of flags stand as one parameter there."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees each group's fields in the group's place, and `command` gets the group."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flags = [
        flag.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for flag in (fields[name].values() if name in groups else [each])
    ]

    @wraps(command)
    def run(**given: Any) -> None:
        filled = {name: group(**{flag: given.pop(flag) for flag in fields[name]}) for name, group in groups.items()}
        command(**given, **filled)

    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run
