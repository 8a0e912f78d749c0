"""Sorts a visit's files by what they hold. A name only settles whether a file that cannot be read is a problem."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from pathlib import Path

from inference.errors import InputError
from inference.recordings.formats import foreign
from inference.recordings.formats.content import Content
from inference.recordings.formats.zip_choice import is_named_for_another_sensor
from inference.recordings.names import name_words
from inference.recordings.reader import Recording
from inference.recordings.refusals import FileRefused
from inference.recordings.sheets.dose_file import dose_sheet
from inference.recordings.sheets.doses import dose_words
from inference.recordings.sheets.doses.apps import app_of
from inference.recordings.sheets.doses.headings import QUANTITIES, Role, role_of_heading, says
from inference.recordings.sheets.doses.people import people_in, with_only_rows_of
from inference.recordings.sheets.numbers import is_number
from inference.recordings.sheets.sheet import Spreadsheet
from inference.recordings.source import ReadOptions
from inference.recordings.wearing.site_words import places_in_name
from lidwatch.studies.visit import VisitFile

LARGEST_PAPER_BYTES = 2 << 20  # A year of doses takes a tenth of this.
FEWEST_ROWS_OF_SAMPLES = 500
_OF_DOSES = (
    r"(doses?|dosing|meds|medications?|medicines?|medikation|medikamente|medicaments|medicatie|levodopa|pills|tablets)"
    r"( (log|diary|times))?"
)
_ANOTHER_SENSOR = "it is named for another sensor than the accelerometer"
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
    doubt: str = ""  # A warning that it may have been meant for use
    sheet: Spreadsheet | None = None  # Of a file of doses
    stated_wearer: str | None = None  # Whose it says that it is


def sort_file(file: VisitFile, recording: Recording) -> SortedFile:
    """Open a file as `recording`, and tell from its beginning what it is."""
    try:
        recording.find_site(file.site, hold=False)
        recording.first_us()
    except FileRefused as refusal:
        return _sort_refused(file, refusal)
    if _is_of_another_sensor(file) and not recording.source.device:
        return SortedFile(file.name, Use.NOT_USED, _ANOTHER_SENSOR)
    if file.is_shared:
        return SortedFile(file.name, Use.PROBLEM, "it is a recording of no one visit; put it with its visit's files")
    return SortedFile(file.name, Use.RECORDING, recording=recording, stated_wearer=recording.source.wearer)


def sort_named_doses(name: str, path: Path) -> SortedFile:
    """Open a file that is said to hold doses."""
    try:
        sheet = dose_sheet(path)
    except InputError as error:
        return SortedFile(name, Use.PROBLEM, reason_in(error, path))
    return SortedFile(name, Use.DOSES, sheet=sheet)


def as_doses_of(participant: str, file: SortedFile) -> SortedFile:
    """A file of doses with whose it says they are. One of several people's must have some of this participant's."""
    if not file.sheet:
        return file
    people = people_in(file.sheet)
    if len(people) < 2:
        return replace(file, stated_wearer=next(iter(people), None))
    try:
        with_only_rows_of(file.sheet, participant)
    except InputError as error:
        return SortedFile(file.name, Use.PROBLEM, str(error))
    return replace(file, stated_wearer=participant)


def reason_in(error: InputError, path: Path) -> str:
    """A refusal's words, without the path that they begin with."""
    return str(error).removeprefix(str(path)).lstrip(":, ")


def is_named_for_doses(name: str, *, wholly: bool = False) -> bool:
    """Whether a name has a word such as "doses". With `wholly`, whether it has nothing else."""
    if wholly:
        return bool(re.fullmatch(_OF_DOSES, name_words(name)))
    return bool(re.search(rf"\b{_OF_DOSES}\b", name_words(name)))


def is_named_for_data(name: str) -> bool:
    """Whether a file's ending is that of a table or an archive."""
    return bool(_OF_A_TABLE.search(name)) or name.lower().endswith(".zip")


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
    sheet = _table_of_times(path)
    if sheet and _holds_doses(sheet):
        return SortedFile(file.name, Use.DOSES, sheet=sheet)
    # after_dose.csv may be a damaged recording, and doses.pdf only a letter.
    may_be_doses = refusal.is_something_else and (sheet or _OF_A_TABLE.search(path.name))
    if may_be_doses and is_named_for_doses(path.name) and not places_in_name(path.name):
        return sort_named_doses(file.name, path)
    if _is_of_another_sensor(file) or _BESIDE_AN_E4.fullmatch(path.name):
        return SortedFile(file.name, Use.NOT_USED, _ANOTHER_SENSOR)
    is_empty_note = not size_of(path) and _OF_NOTES.search(path.name)
    if is_empty_note or (refusal.is_something_else and not _was_meant_as_a_recording(path)):
        return SortedFile(file.name, Use.NOT_USED, refusal.reason, doubt=_doubt_of_unused(refusal, sheet))
    return SortedFile(file.name, Use.PROBLEM, refusal.reason)


def _table_of_times(path: Path) -> Spreadsheet | None:
    """A small file's table, if it has a column of times."""
    if size_of(path) > LARGEST_PAPER_BYTES:
        return None
    try:
        return dose_sheet(path)
    except InputError:
        return None


def _holds_doses(sheet: Spreadsheet) -> bool:
    """Whether its headings are of drugs. A table of meals has amounts too, but also a column that no dose has."""
    roles = set(map(role_of_heading, sheet.headings))
    if app_of(sheet) or Role.DRUG in roles:
        return True
    if roles.isdisjoint(QUANTITIES):
        return False
    return None not in roles or any(says(name, f"{dose_words.MASS}|levodopa") for name in sheet.names)


def _doubt_of_unused(refusal: FileRefused, sheet: Spreadsheet | None) -> str:
    """The warning that a table which is not used looks like samples, or like doses. It is empty if it does not."""
    lines = _head(refusal.path).decode(errors="replace").splitlines()
    if len(lines) >= FEWEST_ROWS_OF_SAMPLES and sum(map(is_number, re.split(r"[,;\t]", lines[-2]))) >= 3:
        return f"it has rows of numbers, and was not used: {refusal.reason}"
    if sheet and all(map(role_of_heading, sheet.headings)):
        return "it has times, and was not used; if they are those of doses, put the word doses in its name"
    return ""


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
    return size_of(path) > LARGEST_PAPER_BYTES and not foreign.is_document(_head(path))


def size_of(path: Path) -> int:
    """In bytes. It is 0 for a file that cannot be reached."""
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _head(path: Path) -> bytes:
    try:
        return Content.of(path).head()
    except (OSError, InputError):
        return b""
