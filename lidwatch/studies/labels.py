"""The names of participants, visits and files, as they are compared, sorted and shown."""

import re
import unicodedata

from inference.printable import one_line

# For `renamed`, where a visit's options come from a manifest
COLUMN_OF_FLAG = {"--from": "'from'", "--to": "'to'", "--tz": "'zone'", "--site": "'site'", "--start": "'began'"}


def shown(text: str) -> str:
    """A text on one line. Where a file's name is not valid Unicode, those bytes are spelled out."""
    return one_line(text.encode(errors="backslashreplace").decode())


def folded(text: str) -> str:
    """One spelling for names that Windows or a Mac would take as the same."""
    return unicodedata.normalize("NFC", text).casefold()


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts P2 before P10."""
    key = []
    for digits, letters in re.findall(r"([0-9]{1,18})|([^0-9]+)", folded(text)):
        if digits:
            key.append((int(digits), ""))
        else:
            key.append((-1, letters))
    return key
