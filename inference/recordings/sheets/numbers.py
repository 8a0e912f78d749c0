"""Typed numbers. Whether a comma or a point marks decimals is decided once, for a whole file."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

from inference.errors import InputError

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,200 is 1.2 or 1200.
_WRITTEN = {
    mark: re.compile(rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_DASHES = str.maketrans("\u2212\u2010\u2012\u2013\u2014\u2044\u066b", "-----/.")


def plain(text: str) -> str:
    """With a keyboard's digits, spaces and minus, in small letters."""
    if not text.isascii():
        text = re.sub(r"(?<=\d)(?=[¼-¾])", " ", text)  # Or 1½ would become 11/2.
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return text.lower().strip()


@dataclass(frozen=True)
class Numbers:
    decimal: Literal[".", ","] | None = None  # None where the file does not show it, or has both
    lone_point: bool = True  # Then whether 1.200 may still be taken as 1.2

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> Self:
        shown = Counter(
            mark
            for text in map(plain, cells)
            if not _EITHER.fullmatch(text)
            for mark in ".,"
            if mark in text and _WRITTEN[mark].fullmatch(text)
        )
        if shown["."] and not shown[","]:
            return cls(".")
        # Files with commas between their cells seldom have decimal commas, so one alone may be a slip.
        if shown[","] > (separator == ",") and not shown["."]:
            return cls(",")
        return cls(None, lone_point=separator != ";" and not shown[","])

    def read(self, cell: str) -> float | None:
        """None for what is not a number."""
        text, marks = plain(cell), str(self.decimal or "") + ".,"
        if (either := _EITHER.fullmatch(text)) and not self.decimal and not (either[1] == "." and self.lone_point):
            raise InputError(
                f"the {'comma' if either[1] == ',' else 'point'} in {cell!r} may mark thousands or decimals; "
                "write all numbers with one decimal mark, and none for thousands"
            )
        for mark in marks:
            if _WRITTEN[mark].fullmatch(text):
                value = float(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", "."))
                return value if math.isfinite(value) else None
        return None


def as_number(text: str) -> float | None:
    """For a grade or a score, which is never in the thousands."""
    try:
        value = float(plain(text).replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
