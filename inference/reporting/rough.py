"""Numbers and lists as they are said in a sentence."""

from collections.abc import Sequence

from inference.reporting.wording import duration

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def about(minutes: float) -> str:
    """A length of time, no more exactly than it is known. A little is never said as none."""
    step = 15
    if minutes < 20:
        step = 1
    elif minutes < 120:
        step = 5
    rounded = step * round(minutes / step)
    if minutes and not rounded:
        return "1 min"
    return duration(rounded)


def number_word(number: int) -> str:
    if number < len(_NUMBERS):
        return _NUMBERS[number]
    return str(number)


def in_a_row(things: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    if len(things) == 1:
        return things[0]
    return f"{', '.join(things[:-1])} and {things[-1]}"
