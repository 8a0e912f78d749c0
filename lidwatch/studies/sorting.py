"""Sorts a visit's files by what they hold. A name only settles whether a file that cannot be read is a problem."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path

from inference.errors import InputError
from inference.recordings.formats import foreign
from inference.recordings.formats.content import HEAD_BYTES
from inference.recordings.formats.zip_choice import is_named_for_another_sensor
from inference.recordings.names import name_words
from inference.recordings.reader import Recording
from inference.recordings.refusals import FileRefused
from inference.recordings.sheets.dose_file import dose_sheet
from inference.recordings.sheets.doses.apps import app_of
from inference.recordings.sheets.doses.headings import QUANTITIES, Role, role_of_heading
from inference.recordings.sheets.doses.unused import names_several_people
from inference.recordings.sheets.sheet import Spreadsheet
from inference.recordings.source import ReadOptions
from inference.recordings.wearing.site_words import places_in_name
from lidwatch.studies.visit import VisitFile

LARGEST_PAPER_BYTES = 2 << 20  # A year of doses takes a tenth of this.
_OF_DOSES = r"(dose|doses|dosing|meds|medications?|medicines?|levodopa|pills|tablets)( (log|diary|times))?"
_OF_A_DEVICE = re.compile(r"\.(cwa|gt3x|agdc|bin|edf|bdf|avro)(\.gz)?$", re.IGNORECASE)
_OF_A_TABLE = re.compile(r"\.(csv|tsv|parquet|xlsx?)(\.gz)?$", re.IGNORECASE)
_OF_NOTES = re.compile(r"\.(txt|md|log|json|xml|ya?ml|ini)$", re.IGNORECASE)
_BESIDE_AN_E4 = re.compile(r"(BVP|EDA|HR|IBI|TEMP|tags)\.csv")  # Some are empty when nothing happened.
_ONLY_WORDS = re.compile(rb"[^,;\t|\0]*[A-Za-z][^,;\t|\0]*")


class Use(StrEnum):
    """What became of a file. files.csv gives these words."""

    RECORDING = auto()
    DOSES = auto()
    NOT_USED = auto()
    PROBLEM = auto()


@dataclass(frozen=True)
class SortedFile:
    """A file, with what it is used as and why not. Only a recording has `recording`."""

    name: str
    use: Use
    reason: str = ""
    recording: Recording | None = None
    may_pass: bool = False  # Its problem is the computer's, and not the file's.


def sort_file(file: VisitFile, recording: Recording) -> SortedFile:
    """Open a file as `recording`, and tell from its beginning what it is."""
    try:
        recording.find_site(file.site, hold=False)
        recording.first_us()
    except FileRefused as refusal:
        return _sort_refused(file, refusal)
    if _is_of_another_sensor(file) and not recording.source.device:
        return SortedFile(file.name, Use.NOT_USED, "it is named for another sensor than the accelerometer")
    if file.is_shared:
        return SortedFile(file.name, Use.PROBLEM, "it is a recording of no one visit; put it with its visit's files")
    return SortedFile(file.name, Use.RECORDING, recording=recording)


def sort_named_doses(name: str, path: Path) -> SortedFile:
    """Check a file that is said to hold one participant's doses."""
    try:
        sheet = dose_sheet(path)
    except InputError as error:
        return SortedFile(name, Use.PROBLEM, reason_in(error, path))
    return _sort_doses(name, sheet)


def reason_in(error: InputError, path: Path) -> str:
    """A refusal's words, without the path that they begin with."""
    return str(error).removeprefix(str(path)).lstrip(":, ")


def is_named_for_doses(name: str, *, wholly: bool = False) -> bool:
    """Whether a name has a word such as "doses". With `wholly`, whether it has nothing else."""
    if wholly:
        return bool(re.fullmatch(_OF_DOSES, name_words(name)))
    return bool(re.search(rf"\b{_OF_DOSES}\b", name_words(name)))


def is_of_no_use(paths: Sequence[Path]) -> bool:
    """Whether none of these files is a recording or a file of doses, whole or damaged. A large one is not read."""
    if any(map(_is_large_data, paths)):
        return False
    for path in paths:
        file = VisitFile(path.name, None, ReadOptions())
        if sort_file(file, Recording(path, file.options)).use != Use.NOT_USED:
            return False
    return True


def _sort_refused(file: VisitFile, refusal: FileRefused) -> SortedFile:
    path = refusal.path
    if refusal.may_pass or file.is_named_as_recording:
        return SortedFile(file.name, Use.PROBLEM, refusal.reason, may_pass=refusal.may_pass)
    doses = _as_doses(file.name, path)
    if doses:
        return doses
    if _is_of_another_sensor(file) or _BESIDE_AN_E4.fullmatch(path.name):
        return SortedFile(file.name, Use.NOT_USED, "it is named for another sensor than the accelerometer")
    is_empty_note = not _size(path) and _OF_NOTES.search(path.name)
    if is_empty_note or (refusal.is_something_else and not _was_meant_as_a_recording(path)):
        return SortedFile(file.name, Use.NOT_USED, refusal.reason)
    return SortedFile(file.name, Use.PROBLEM, refusal.reason)


def _as_doses(name: str, path: Path) -> SortedFile | None:
    """A file as one of doses, if it is one or is named as one. Any table may have times, so those are not enough."""
    if _size(path) > LARGEST_PAPER_BYTES:
        return None
    is_named_so = is_named_for_doses(path.name) and not places_in_name(path.name)
    if is_named_so and _OF_A_TABLE.search(path.name):
        return sort_named_doses(name, path)
    try:
        sheet = dose_sheet(path)
    except InputError:
        return None
    roles = set(map(role_of_heading, sheet.headings))
    if is_named_so or app_of(sheet) or roles & {Role.DRUG, *QUANTITIES}:
        return _sort_doses(name, sheet)
    return None


def _sort_doses(name: str, sheet: Spreadsheet) -> SortedFile:
    if any(names_several_people(sheet, column) for column in sheet.columns):
        return SortedFile(name, Use.PROBLEM, "it has several people's doses; give each participant a file of their own")
    return SortedFile(name, Use.DOSES)


def _is_of_another_sensor(file: VisitFile) -> bool:
    return is_named_for_another_sensor(file.name) and not file.is_named_as_recording


def _was_meant_as_a_recording(path: Path) -> bool:
    """Whether a file with no acceleration has a recording's name. A failed download may leave a page of text."""
    if _OF_A_DEVICE.search(path.name):
        return True
    if not _OF_A_TABLE.search(path.name):
        return False
    first_line, _, _ = _head(path).partition(b"\n")
    is_only_words = _ONLY_WORDS.fullmatch(first_line) and not foreign.kind_of(first_line)
    return bool(places_in_name(path.name) or is_only_words)


def _is_large_data(path: Path) -> bool:
    return _size(path) > LARGEST_PAPER_BYTES and not foreign.is_document(_head(path))


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(HEAD_BYTES)
    except OSError:
        return b""
