"""Labels: a table that says what each recording, or each stretch of one, holds."""

import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from inference.errors import InputError
from inference.recordings.sheets.label_stretches import Stretches
from inference.recordings.sheets.numbers import Numbers, as_number
from inference.recordings.sheets.sheet import Row, Sheet, Warn, read_sheet
from inference.recordings.sheets.unread_columns import unread_columns
from inference.recordings.tables.columns import words

_ALSO = {"file": ("filename", "file name", "path", "recording"), "subject": ("person", "participant", "patient")}
_OF_LABELS = re.compile(
    r"\b(from|to|first|last|samples?|frames?|exclude\w*|include\w*|ignore|skip|discard|valid|use)\b"
)


@dataclass(frozen=True)
class Label:
    origin: str  # Its file and line, for messages
    path: Path
    subject: str
    cells: dict[str, str]  # By the column's name in plain small words
    row: Row
    numbers: Numbers
    stretches: Stretches

    def text(self, column: str) -> str:
        return unicodedata.normalize("NFKC", self.cells.get(words(column), ""))

    def number(self, column: str) -> float:
        """NaN if the cell is empty."""
        if not (text := self.text(column)):
            return math.nan
        if math.isnan(value := self._read(lambda: self.numbers.read(text))):
            raise InputError(f"{self.origin}: {column} is {text[:40]!r}; write a number")
        return value

    def seconds(self, column: str) -> float:
        """`start_s` or `end_s`, whatever the file calls it. NaN if it has none."""
        return self._read(lambda: self.stretches.seconds(self.row, column.removesuffix("_s"), self.numbers))

    @property
    def simulated(self) -> bool:
        marked = self.text("simulated").lower() not in ("", "0", "no", "false")
        return marked or bool(re.match(r"(?i)sim(ulated)?(\b|[_\d])", self.subject))

    def _read(self, read: Callable[[], float | None]) -> float:
        try:
            return math.nan if (value := read()) is None else value
        except InputError as error:
            raise InputError(f"{self.origin}: {error}") from None


def read_labels(
    path: Path, needed: Sequence[str] = (), warn: Warn = warnings.warn, *, whole_files: bool = False
) -> list[Label]:
    """Every recording that it names is known to exist. `whole_files` is for a caller that cuts no stretches."""
    example = ",".join(dict.fromkeys(["file", "subject", *needed]))
    known = {*_ALSO, *_ALSO["file"], *_ALSO["subject"], *map(words, needed)}

    def score(names: list[str]) -> int:
        return len(known & set(names)) if len(names) > 1 and {"file", *_ALSO["file"]} & set(names) else 0

    sheet = read_sheet(path, score, example=example)
    try:
        _check_columns(sheet, needed, known, example)
        stretches = Stretches(sheet)
        used = {column for column, name in enumerate(sheet.names) if name in known}
        unread = list(unread_columns(sheet, used if whole_files else used | stretches.used, _OF_LABELS))
        for column in unread if not whole_files and not stretches.edges else []:
            if re.match(r"start|begin", sheet.names[column]) and re.search(r"\d", "".join(sheet.sample(column))):
                raise InputError(f"the column {sheet.named(column)} cannot be read; give seconds as start_s and end_s")
        measured = {edge.column for edge in stretches.edges if edge.unit_s} | {
            column for column, name in enumerate(sheet.names) if name in map(words, needed)
        }
        numbers = Numbers.of((row.at(column) for row in sheet.rows for column in measured), sheet.separator)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    labels = [_label(path, sheet, row, numbers, stretches) for row in sheet.rows]
    notes = [*sheet.notes, *([] if whole_files else stretches.notes), *_doubts(sheet, labels, needed)]
    remedy = "each row takes its whole file" if whole_files else "a stretch is start_s and end_s, or start and end"
    for note in [*notes, *(f"the column {sheet.named(column)} was not used; {remedy}" for column in unread)]:
        warn(f"{path}: {note}")
    return labels


def _check_columns(sheet: Sheet, needed: Sequence[str], known: set[str], example: str) -> None:
    if not sheet.rows:
        raise InputError("it has no rows; add one for each recording")
    for column in needed:
        if words(column) not in sheet.names:
            raise InputError(f"it has no column {column!r}; give it a header like {example}")
    for name in sorted({*known, "activity", "simulated"}):
        if sheet.names.count(name) > 1:
            raise InputError(f"it has more than one column {name!r}; keep one, or rename the others")
    sheet.refuse_split_numbers()


def _label(path: Path, sheet: Sheet, row: Row, numbers: Numbers, stretches: Stretches) -> Label:
    origin = f"{path}, line {row.line}"
    cells = {name: row.at(column) for column, name in enumerate(sheet.names)} | stretches.clock_times(row)
    file, subject = (next(filter(None, map(cells.get, (name, *others))), "") for name, others in _ALSO.items())
    if not (file and subject):
        raise InputError(f"{origin}: it has no {'subject' if file else 'file'}; fill it in")
    recording = path.parent / file.replace("\\", "/")
    if len(file) > 250 or not recording.is_file():
        raise InputError(f"{origin}: there is no file {recording}; paths are from the labels' own folder")
    # One person typed in two ways must not land on both sides of a split.
    person = " ".join(unicodedata.normalize("NFKC", subject).casefold().split())
    return Label(origin, recording, person, cells, row, numbers, stretches)


def _doubts(sheet: Sheet, labels: Sequence[Label], needed: Sequence[str]) -> Iterator[str]:
    if long := [label.row.line for label in labels if sheet.beyond(label.row)]:
        yield f"line {long[0]} has cells past the last heading, which were not read; put quotes around such text"
    if "grade" in needed:
        words_in = [label for label in labels if label.text("grade") and as_number(label.text("grade")) is None]
        if 0 < 2 * len(words_in) <= len(labels):
            yield f"{len(words_in)} grades are not numbers, such as {words_in[0].text('grade')[:40]!r}; correct them"
    whole: dict[tuple[Path, str], Label] = {}
    for label in labels:
        given = [edge.name for edge in label.stretches.edges if label.row.at(edge.column)]
        if len(given) > len(set(given)):
            yield f"line {label.row.line} has both clock times and seconds; the clock times were used"
            return
        first = label if given else whole.setdefault((label.path, label.text("site")), label)
        if any(first.text(column) != label.text(column) for column in needed):
            yield (
                f"lines {first.row.line} and {label.row.line} label the whole of one recording differently; "
                "give each its start_s and end_s"
            )
            return
