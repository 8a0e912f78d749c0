"""Patterns of paths, such as `{participant}_{visit}.cwa` and `P01/*.csv`."""

import re
import unicodedata
from collections.abc import Sequence

from inference.errors import InputError

FIELDS = ("participant", "visit", "site")
_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
_TOKEN = re.compile(r"\{[^{}]*\}|\*\*/|\*\*|.", re.DOTALL)
_ENDINGS = re.compile(r"(\.[A-Za-z][A-Za-z0-9]{0,6}){1,2}$")  # Such as .csv.gz


class PathPattern:
    """A pattern in which capitals do not matter. One that fits a folder fits all that is in it."""

    def __init__(self, text: str, fields: Sequence[str] = ()) -> None:
        self._text = with_forward_slashes(text)
        self._regex = re.compile(_as_regex(self._text.rstrip("/"), fields), re.IGNORECASE | re.DOTALL)

    def fields_in_name(self, path: str) -> dict[str, str] | None:
        """As `fields_in`, but a pattern with no slash is of the file's own name, in whichever folder."""
        if "/" in self._text:
            return self.fields_in(path)
        return self.fields_in(path.rpartition("/")[2])

    def fields_in(self, path: str) -> dict[str, str] | None:
        """What stands for each field in a file's path. None if the path does not fit."""
        for part in self._parts_to_try(unicodedata.normalize("NFC", path)):
            found = self._regex.fullmatch(part)
            if found:
                return found.groupdict()
        return None

    def _parts_to_try(self, path: str) -> list[str]:
        """Each folder above the file, and the file. It is tried without its endings first, so no field holds them."""
        folders = [path[: slash.start()] for slash in re.finditer("/", path)]
        if self._text.endswith("/"):
            return folders
        return [*folders, _ENDINGS.sub("", path), path]


def with_forward_slashes(text: str) -> str:
    """A path as it was typed on any system, in the form of a listing."""
    return unicodedata.normalize("NFC", text).strip().replace("\\", "/").removeprefix("./")


def _as_regex(text: str, fields: Sequence[str]) -> str:
    parts = []
    seen = set()
    for token in _TOKEN.findall(text):
        if not fields or not token.startswith("{"):
            parts.append(_WILDCARDS.get(token, re.escape(token)))
            continue
        name = token.strip("{}")
        if name not in fields:
            known = ", ".join(f"{{{field}}}" for field in fields)
            raise InputError(f"--pattern: {token!r} is not known; use {known} and *")
        if name in seen:
            parts.append(f"(?P={name})")
        else:
            parts.append(f"(?P<{name}>[^/]+?)")
        seen.add(name)
    return "".join(parts)
