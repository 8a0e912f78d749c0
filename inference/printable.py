"""Text from a file, a radio or a person, made fit to be shown: no control characters, and so no escape sequences."""

import re
from collections.abc import Sequence

LONGEST_EXCERPT = 100  # Characters, which is about a line of a terminal
MOST_LISTED = 5
_LIKE_A_FLAG = re.compile(r"(^|[ (])--[a-z]")


def printable(text: str) -> str:
    """The text without its unprintable characters."""
    return "".join(filter(str.isprintable, text))


def blanked(text: str, *, keep: str = "") -> str:
    """The text with a space for each unprintable character that is not in `keep`."""
    spaces = {}
    for character in set(text):
        if not character.isprintable() and character not in keep:
            spaces[ord(character)] = " "
    return text.translate(spaces)


def one_line(text: str) -> str:
    """The printable words of a text, with one space between them."""
    return " ".join(blanked(text).split())


def excerpt(*parts: object) -> str:
    """A file's own words, short and on one line. Parts that are empty or None are passed over.

    Words that look like a flag are put in quotes, so that they are not renamed with a message's own flags.
    """
    text = " ".join(str(part) for part in parts if part)
    beginning = text[: 10 * LONGEST_EXCERPT]  # So that a huge text costs no time
    words = one_line(beginning)[:LONGEST_EXCERPT]
    if _LIKE_A_FLAG.search(words):
        return repr(words)
    return words


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    first = ", ".join(names[:MOST_LISTED])
    if len(names) > MOST_LISTED:
        return f"{first} and {len(names) - MOST_LISTED} more"
    return first
