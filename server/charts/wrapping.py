"""Breaks a text into lines of a given width, by the true widths of its letters."""

from typing import NamedTuple

from server.charts.lettering import printable, width_in_ems

LINE_SPACING = 1.15
LEAST_SIZE = 6.5  # Smaller letters cannot be read on paper.
SIZE_STEP = 0.25
CUT_MARK = "…"


class Fitted(NamedTuple):
    """A text as it fits a box. If it is not whole, its last line ends with a mark that says so."""

    size: float
    lines: list[str]
    is_whole: bool


def wrapped(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    """The lines of a text. They break between words, and within a word only if it is longer than a line."""
    room = width / size
    space = width_in_ems(" ", weight)
    lines: list[str] = []
    used = 0.0
    for word in printable(text).split():
        for piece in _pieces(word, room, weight):
            ems = width_in_ems(piece, weight)
            if lines and used + space + ems <= room:
                lines[-1] += f" {piece}"
                used += space + ems
            else:
                lines.append(piece)
                used = ems
    return lines


def cut(text: str, width: float, size: float, weight: str = "normal") -> str:
    """As much of a text as one line holds, and then a mark to say that there is more."""
    room = width / size - width_in_ems(CUT_MARK, weight)
    beginning = _pieces(text, room, weight)[0]
    return beginning + CUT_MARK


def fitted(text: str, width: float, height: float, largest: float, weight: str = "normal") -> Fitted:
    """A text at the largest size at which it fits a box. It is cut if it does not fit at the least size."""
    size = largest
    while True:
        lines = wrapped(text, width, size, weight)
        most_lines = max(int(height / (LINE_SPACING * size)), 1)
        if len(lines) <= most_lines:
            return Fitted(size, lines, is_whole=True)
        if size <= LEAST_SIZE:
            break
        size = max(size - SIZE_STEP, LEAST_SIZE)
    kept = lines[: most_lines - 1]
    rest = " ".join(lines[most_lines - 1 :])
    return Fitted(size, [*kept, cut(rest, width, size, weight)], is_whole=False)


def _pieces(word: str, room: float, weight: str) -> list[str]:
    """A word in pieces, each at most `room` ems wide."""
    pieces = [""]
    used = 0.0
    for letter in word:
        ems = width_in_ems(letter, weight)
        if used + ems > room and pieces[-1]:
            pieces.append("")
            used = 0.0
        pieces[-1] += letter
        used += ems
    return pieces
