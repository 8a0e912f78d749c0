"""Whether files that are taken as one person's may be several people's.

What the files state is believed first. Then come codes in their names, such as P01, and last other words and numbers.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from inference.notices import Notice, note, warning
from inference.printable import excerpt
from inference.recordings.joining.ordinary_words import is_ordinary
from inference.recordings.names import name_words
from inference.recordings.wearing.site_words import places_in_name, site_words, unsafe_initials

NEAREST_FOLDERS = 4  # A person's folder may hold a visit's, and that a site's and a device's.
MOST_NAMED = 3

# Letters that mark a person's number. `S` may mark a session's too.
_OF_A_PERSON = (
    "p pp pt pat patient patiente paciente paziente participant participante sub subj subject sujet sujeto soggetto "
    "proband vp person user volunteer pid id case pd hc ctrl control cops"
)
_PERSON_CODE = re.compile(rf"\b({_OF_A_PERSON.replace(' ', '|')}) (\d{{1,6}})\b")
_PERSON_LETTER = re.compile(r"\b(patient|participant|subject|person|proband|volunteer) ([a-km-qs-z])\b")  # Not L or R
_BIDS_CODE = re.compile(r"(?<![a-z])sub-([a-z0-9]+)", re.IGNORECASE)
_S_CODE = re.compile(r"\bs (\d{1,4})\b")
_STUDY_CODE = re.compile(r"(?<![A-Za-z0-9])([A-Z]{1,6})[-_]?(\d{2,5})(?![A-Za-z0-9])")
_NOT_OF_A_STUDY = {"D", "H", "M", "T", "V", "W"}  # Day, hour, month, time, visit and week
_E4_SERIAL = re.compile(r"(?<![A-Za-z0-9])A0[0-9A-F]{4}(?![A-Za-z0-9])")
_LEADING_INITIALS = re.compile(r"[A-Z]{2}(?![A-Za-z\d])")
_NOT_INITIALS = {"AM", "PM", "ON", "ND"}
_LEADING_NUMBER = re.compile(r"\d{3,5}(?![\dA-Za-z])")
_OCCASION = re.compile(r"\b(day|night|week|visit|session|baseline)\b")
_YEAR_DATE_OR_HOUR = re.compile(r"(19|20)\d\d|0\d\d\d|[12]\d[03]0")


@dataclass(frozen=True)
class FileLabel:
    """All that may tell whose a file is."""

    name: str  # As it is shown
    path: PurePath  # With its folders, and on into a zip
    site: str = ""
    wearer: str | None = None
    device: str | None = None


Mark = frozenset[str]  # What one kind of evidence finds in one file. It is empty if that finds nothing.


@dataclass(frozen=True)
class PeopleDoubt:
    """Evidence that files are of several people: its kind, and a file for each person with what marks it."""

    evidence: str
    marked: list[tuple[FileLabel, Mark]]

    @property
    def files(self) -> str:
        """The first few files for a sentence, each with its mark."""
        named = []
        for file, mark in self.marked[:MOST_NAMED]:
            named.append(f"{file.name} ({excerpt(*sorted(mark))})")
        if len(self.marked) > MOST_NAMED:
            named.append("more")
        return f"{', '.join(named[:-1])} and {named[-1]}"

    def notices(self, remedy: str) -> list[Notice]:
        cause = f"{self.files} were taken as one person's, but {self.evidence}"
        return [warning("wearer", f"{cause}; if they are different people's, {remedy}")]


def notices_of_whose(files: Sequence[FileLabel], remedy: str) -> list[Notice]:
    """A warning if the files seem to be several people's, or else a note if nothing shows that they are one's."""
    doubt = doubt_of_one_person(files)
    if doubt:
        return doubt.notices(remedy)
    if len(files) < 2 or are_known_as_one_persons(files):
        return []
    words = f"the {len(files):,} files were taken as one person's, though they do not all say whose they are"
    return [note("wearer", f"{words}; if they are different people's, {remedy}")]


def doubt_of_one_person(files: Sequence[FileLabel]) -> PeopleDoubt | None:
    """The best evidence that these files are of several people. None if there is none."""
    if len(files) < 2:
        return None
    doubt = _doubt_of_stated(files)
    if doubt or are_known_as_one_persons(files):
        return doubt
    doubt = _doubt(files, _study_codes, "their names have different codes")
    doubt = doubt or _doubt(_below_common_folder(files), _folder_words, "their folders have different names")
    doubt = doubt or _doubt(files, _file_words, "their names differ")
    return doubt or _doubt_of_devices(files)


def strong_doubt(files: Sequence[FileLabel]) -> PeopleDoubt | None:
    """Evidence that seldom misleads. A bare code in a file's own name is none, since it may be a device's."""
    doubt = _doubt_of_stated(files)
    if doubt or are_known_as_one_persons(files):
        return doubt
    folders = [replace(file, path=file.path.parent) for file in files]
    return _doubt(folders, _study_codes, "their folders have different codes")


def _doubt_of_stated(files: Sequence[FileLabel]) -> PeopleDoubt | None:
    doubt = _doubt(files, _wearer, "they name different wearers")
    return doubt or _doubt(files, _person_codes, "their names have different codes")


def are_known_as_one_persons(files: Sequence[FileLabel]) -> bool:
    """Whether all state one wearer, or all have one person's code in their names."""
    for mark_of in (_wearer, _own_person_codes):
        if all(map(mark_of, files)) and not _doubt(files, mark_of, ""):
            return True
    return False


def are_different_wearers(one: str, other: str) -> bool:
    """Whether two statements of a wearer are of different people. `P01 left` and `p1` are of one."""
    return _differ(wearer_words(one), wearer_words(other))


def _doubt(files: Iterable[FileLabel], mark_of: Callable[[FileLabel], Mark], evidence: str) -> PeopleDoubt | None:
    marked: list[tuple[FileLabel, Mark]] = []
    for file in files:
        mark = mark_of(file)
        if not mark or len(marked) > MOST_NAMED:
            continue
        alike = [place for place, (_, other) in enumerate(marked) if not _differ(mark, other)]
        if not alike:
            marked.append((file, mark))
        elif mark > marked[alike[0]][1]:  # The fuller mark tells more people apart.
            marked[alike[0]] = (file, mark)
    if len(marked) < 2:
        return None
    shared = frozenset.intersection(*(mark for _, mark in marked))
    return PeopleDoubt(evidence, [(file, mark - shared) for file, mark in marked])


def _below_common_folder(files: Sequence[FileLabel]) -> list[FileLabel]:
    common = 0
    for folders in zip(*(file.path.parent.parts for file in files), strict=False):
        if len(set(folders)) > 1:
            break
        common += 1
    return [replace(file, path=PurePath(*file.path.parts[common:])) for file in files]


def _differ(one: Mark, other: Mark) -> bool:
    """Whether each has something that the other lacks."""
    return bool(one - other and other - one)


def _doubt_of_devices(files: Iterable[FileLabel]) -> PeopleDoubt | None:
    """One person has a device for each site, but seldom two for one."""
    by_site = defaultdict(list)
    for file in files:
        by_site[file.site].append(file)
    for at_site in by_site.values():
        doubt = _doubt(at_site, _device, "they are from different devices")
        if doubt:
            return doubt
    return None


def _wearer(file: FileLabel) -> Mark:
    return wearer_words(file.wearer or "")


def wearer_words(wearer: str) -> Mark:
    """Its words without any site, with each number joined to the word before it."""
    words = " ".join(word for word in name_words(wearer).split() if not _may_be_a_site(word))
    found = set()
    for letters, digits in re.findall(r"(?:([^\d ]+) ?)?(\d+)?", words):
        if digits:
            found.add(_code(letters, digits))
        elif letters:
            found.add(letters.upper())
    return frozenset(found)


def _may_be_a_site(word: str) -> bool:
    return bool(places_in_name(word) or unsafe_initials(word))


def _code(letters: str, digits: str) -> str:
    """One spelling for P01, p1 and P-001."""
    return letters.upper() + digits.lstrip("0").zfill(2)


def _names(file: FileLabel) -> Sequence[str]:
    """The file's own name, and those of its nearest folders."""
    return file.path.parts[-NEAREST_FOLDERS - 1 :]


def _person_codes(file: FileLabel) -> Mark:
    codes = set()
    for name in _names(file):
        codes |= {_code(letters, digits) for letters, digits in _PERSON_CODE.findall(_plain_words(name))}
        codes |= {f"{word} {letter.upper()}" for word, letter in _PERSON_LETTER.findall(_plain_words(name))}
        codes |= {f"sub-{label}" for label in _BIDS_CODE.findall(name) if not label.isdigit()}
    return frozenset(codes)


def _own_person_codes(file: FileLabel) -> Mark:
    """Those that are surely a person's, and not a study's or a group's, as PD2026 and control_1 may be."""
    codes = _person_codes(file)
    return frozenset(code for code in codes if not re.match(r"(PD|HC|CTRL|CONTROL|ID|CASE|USER)\d", code))


def _plain_words(name: str) -> str:
    """Its words, without serial numbers and hashes, in which any letter may come before a digit."""
    return name_words(re.sub(r"[A-Za-z0-9]+", _unless_serial, name))


def _unless_serial(token: re.Match[str]) -> str:
    runs_of_digits = len(re.findall(r"\d+", token[0]))
    begins_as_a_code = re.match(r"[A-Za-z]+\d{1,4}[A-Za-z]{3}", token[0])
    if runs_of_digits > 1 and not begins_as_a_code:
        return ""
    return token[0]


def _study_codes(file: FileLabel) -> Mark:
    """Codes such as S01 and MJF-004, and a number that names a folder or stands before a site or an occasion."""
    codes = set()
    for name in _names(file):
        codes |= {_code("S", digits) for digits in _S_CODE.findall(_plain_words(name))}
        for letters, digits in _STUDY_CODE.findall(_E4_SERIAL.sub("", name)):
            is_a_word = len(letters) > 1 and (is_ordinary(letters.lower()) or site_words(letters))
            if not is_a_word and letters not in _NOT_OF_A_STUDY and not _is_year_or_serial(digits, file):
                codes.add(_code(letters, digits))
        number = _LEADING_NUMBER.match(name)
        if not number or _YEAR_DATE_OR_HOUR.fullmatch(number[0]) or _is_year_or_serial(number[0], file):
            continue
        if number[0] == name or site_words(name) or _OCCASION.search(name_words(name)):
            codes.add(number[0])
    return frozenset(codes)


def _is_year_or_serial(digits: str, file: FileLabel) -> bool:
    is_in_serial = len(digits) > 3 and digits in (file.device or "")
    return is_in_serial or bool(re.fullmatch(r"20\d\d", digits))


def _folder_words(file: FileLabel) -> Mark:
    return frozenset().union(*map(_unusual_words, _names(file)[:-1]))


def _file_words(file: FileLabel) -> Mark:
    return _unusual_words(file.path.name.partition(".")[0])


def _unusual_words(name: str) -> Mark:
    """The words that are not about a time, a site, a device or a recording, and so may be a person's name."""
    if name.startswith("tmp"):
        return frozenset()
    words = _plain_words(name).split()
    unusual = {word for word in words if word.isalpha() and not is_ordinary(word) and not site_words(word)}
    initials = _LEADING_INITIALS.match(name)
    if (
        initials
        and initials[0] not in _NOT_INITIALS
        and not _may_be_a_site(initials[0])
        and not site_words(initials[0])
    ):
        unusual.add(initials[0].lower())
    return frozenset(unusual)


def _device(file: FileLabel) -> Mark:
    """The device that it states. An E4 states no serial number, but its download is named for one."""
    serials = _E4_SERIAL.findall("/".join(_names(file)))
    if serials:
        return frozenset(serials[-1:])
    return frozenset(filter(None, [file.device]))
