"""Finds the fonts that can print a text, since a name may be in any script."""

import unicodedata
from functools import cache, lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

OWN_FAMILY = "DejaVu Sans"  # It comes with matplotlib, and has Latin, Greek, Cyrillic, Hebrew and Arabic.


@lru_cache(256)
def families_for(text: str) -> tuple[str, ...] | None:
    """None if some letter is in no font on this machine."""
    found = [_family_with(letter) for letter in set(text) if not _invisible(letter)]
    return None if None in found else tuple(dict.fromkeys([OWN_FAMILY, *sorted(filter(None, found))]))


def printable(text: str) -> str:
    """With a question mark for each letter that no font has."""
    if text.isascii() and text.isprintable():
        return text
    letters = list(without_controls(text))
    for number, letter in enumerate(letters):
        if not _invisible(letter) and not _family_with(letter):
            letters[number] = "?"
    return "".join(letters)


def without_controls(text: str) -> str:
    """The text, with a space for each character that is no letter or sign."""
    letters = list(text)
    for number, letter in enumerate(letters):
        if not letter.isprintable() and not _invisible(letter):
            letters[number] = " "
    return "".join(letters)


def width_in_ems(text: str) -> float:
    """Roughly, and seldom too little."""
    return sum(
        1 if unicodedata.east_asian_width(letter) in "WF" else 0.7 if letter.isupper() else 0.55 for letter in text
    )


def _invisible(letter: str) -> bool:
    """The joiners, which some scripts need for their spelling."""
    return letter in "\u200c\u200d"


@lru_cache(4096)
def _family_with(letter: str) -> str | None:
    if letter.isascii():
        return OWN_FAMILY
    return next((family for family, font in _fonts() if font.get_char_index(ord(letter))), None)


@cache
def _fonts() -> list[tuple[str, FT2Font]]:
    """The last resort's boxes and the symbol fonts are not letters."""
    others = sorted(
        name for name in font_manager.get_font_names() if "Sans" in name or "Gothic" in name or "Hei" in name
    )
    fonts = []
    for family in dict.fromkeys([OWN_FAMILY, *(name for name in others if not name.startswith("DejaVu"))]):
        try:
            fonts.append((family, FT2Font(font_manager.findfont(font_manager.FontProperties(family=[family])))))
        except (OSError, RuntimeError):
            continue
    return fonts
