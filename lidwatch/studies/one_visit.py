"""Whether recordings that are taken as one visit's may be of several, as far as their paths show."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from inference.printable import listed
from inference.recordings.names import name_words
from inference.recordings.wearing.site_words import site_words

HOW_TO_PART = "tell them apart with --pattern or --manifest"
_OCCASION = re.compile(
    r"\b((v|visit|ses|session|timepoint|week|month|period) \d+|baseline|follow ?up|screening|pre|post|placebo|on|off)\b"
)
_WITHIN_A_VISIT = {"day", "night", "part", "raw", "data", "export"}
_SHORTEST_WORD = 3  # Letters. A serial number has shorter runs of them.


def doubts_of_one_visit(names: Sequence[str]) -> list[str]:
    """A warning if the paths name different occasions, such as V1 and V2, or have folders such as Leeds and York."""
    if not names:
        return []
    for mark_of in (_occasions, _folder_words):
        examples: dict[frozenset[str], str] = {}
        for name in names:
            examples.setdefault(mark_of(name), name)
        in_all = frozenset.intersection(*examples)
        differing = [name for mark, name in examples.items() if mark - in_all]
        if len(differing) > 1:
            return [f"{listed(differing)} were taken as one person's at one visit; if they are not, {HOW_TO_PART}"]
    return []


def _occasions(name: str) -> frozenset[str]:
    return frozenset(found[0] for found in _OCCASION.finditer(name_words(name)))


def _folder_words(name: str) -> frozenset[str]:
    """The words in its folders' names, without those of a site, a day or the like."""
    words = name_words(str(PurePosixPath(name).parent)).split()
    long_words = {word for word in words if word.isalpha() and len(word) >= _SHORTEST_WORD}
    return frozenset(word for word in long_words - _WITHIN_A_VISIT if not site_words(word))
