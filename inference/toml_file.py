"""Reads and writes the versioned TOML files that hold classifiers and models."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from inference.atomic_write import write_whole
from inference.errors import InputError

MAX_BYTES = 1_000_000
_SHIPPED = {"classifier": "measuring/classifiers", "model": "interpreting/models"}

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]

# Pydantic's own messages speak of patterns, dictionaries and classes.
_RULES = {
    "missing": "it is missing",
    "extra_forbidden": "there is no such key",
    "string_pattern_mismatch": (
        "a name has up to 64 of the letters A to Z, digits, '_', '.' and '-', "
        "with no spaces, and starts with a letter or digit"
    ),
    "string_type": "it must be text in quotes",
    "string_too_short": "it must not be empty",
    "bool_type": "it must be true or false, without quotes",
    "int_type": "it must be a whole number, without quotes or a decimal point",
    "float_type": "it must be a number, without quotes",
    "finite_number": "it must be a number, and not inf or nan",
    "greater_than": "it must be above {gt}",
    "greater_than_equal": "it must be at least {ge}",
    "less_than": "it must be below {lt}",
    "less_than_equal": "it must be at most {le}",
    "literal_error": "it must be {expected}",
    "list_type": "it must be a list in square brackets",
    "too_short": "the list must have at least {min_length}",
    "too_long": "the list must have at most {max_length}",
    "dict_type": "it must be a table of keys and values",
    "model_type": "it must be a table of keys and values",
    "value_error": "{error}",
}


class Table(BaseModel):
    """A TOML table. An unknown key is refused, since it is most likely a mistyped one."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


T = TypeVar("T", bound=Table)


def locate(source: str | os.PathLike[str], *, kind: str, beside: Path = Path()) -> Path:
    """The file for a shipped name such as "eq1", or for a path."""
    shipped = {path.stem: path for path in sorted((Path(__file__).parent / _SHIPPED[kind]).glob("*.toml"))}
    if isinstance(source, str) and source in shipped:
        return shipped[source]
    if not (path := beside / source).is_file():
        raise InputError(f"{path}: no such {kind} file; give a file's path or one of {', '.join(shipped)}")
    return path


def read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"{path}: over {MAX_BYTES:,} bytes; check that this is the right file")
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path and its permissions") from None
    except (UnicodeDecodeError, RecursionError):
        raise InputError(f"{path}: not readable as text; save it as UTF-8 TOML") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}; correct it as in docs/formats.md") from None


def validate(document: Mapping[str, Any], schema: type[T], *, kind: str, version: int, origin: str) -> T:
    """Check the format and version, then the rest. `origin` starts each error's message."""
    rest = dict(document)
    if not rest:
        raise InputError(f"{origin}: the file is empty; write a {kind} as in docs/formats.md")
    if (stated := rest.pop("format", None)) != f"lidwatch-{kind}":
        if stated in ("lidwatch-network", "lidwatch-ensemble"):
            raise InputError(f"{origin}: it is a classifier of finger tapping; use it with lidwatch tapping")
        raise InputError(f'{origin}: not a {kind} file, which starts with format = "lidwatch-{kind}"')
    found = rest.pop("version", None)
    if type(found) is not int or found < 1:
        raise InputError(f"{origin}: no usable version; add the line version = {version}")
    if found > version:
        raise InputError(f"{origin}: version {found} is newer than this lidwatch reads; upgrade lidwatch")
    try:
        return schema.model_validate(rest)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part) for part in first["loc"] if part != "[key]")
        where = f"{origin}: {key}" if key else origin
        raise InputError(f"{where}: {_rule(first)}; correct it as in docs/formats.md") from None


def _rule(error: Mapping[str, Any]) -> str:
    limits = {name: f"{it:g}" if isinstance(it, float) else it for name, it in error.get("ctx", {}).items()}
    return _RULES.get(error["type"], "it cannot have this value").format(**limits)


def write(path: Path, document: Mapping[str, Any]) -> None:
    """Whole or not at all, so that an interruption never spoils the file that was there."""
    import tomli_w

    write_whole(path, tomli_w.dumps(document))


def name_for(path: Path) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", path.stem).strip("_.-")[:64] or "unnamed"
