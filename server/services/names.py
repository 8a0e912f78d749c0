"""Matching names as people type them: without accents, case, marks or order."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from server.storage.patients import Patient

_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("'\u2018\u2019\u02bc", "")
    | dict.fromkeys(map(chr, range(0x300, 0x370)), "")  # Accents only. Other scripts' marks are part of the letter.
)


def words_of(text: str) -> tuple[str, ...]:
    """The same for two spellings of one name."""
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    kept = (letter for letter in plain if unicodedata.category(letter) != "Cf")
    words = "".join(" " if unicodedata.category(letter)[0] == "P" else letter for letter in kept).split()
    return tuple(sorted(words or text.split()))


def sort_key(name: str) -> str:
    return unicodedata.normalize("NFKD", name).casefold().translate(_PLAIN)


def matches(patient: Patient, search: str) -> bool:
    """The id counts only when whole, since a part of it would match by chance."""
    fields = ["".join(filter(str.isalnum, sort_key(text))) for text in (patient.name, patient.identifier or "")]
    fields += words_of(patient.name)
    return all(word == patient.id or any(word in field for field in fields) for word in words_of(search))


def with_name(patients: Sequence[Patient], name: str, but: Patient | None = None) -> list[Patient]:
    """Those of these patients who have this name, however it is spelt."""
    words = words_of(name)
    found = [patient for patient in patients if words_of(patient.name) == words]
    if but:
        found = [patient for patient in found if patient.id != but.id]
    return found


def ids_of_namesakes(patients: Sequence[Patient]) -> set[str]:
    """Those of these patients whose name another of them has too."""
    spellings = {patient.id: words_of(patient.name) for patient in patients}
    counts = Counter(spellings.values())
    return {patient_id for patient_id, spelling in spellings.items() if counts[spelling] > 1}


def as_username(typed: str) -> str:
    """A name as usernames are written: in small letters, without accents or apostrophes."""
    return sort_key(typed.strip())
