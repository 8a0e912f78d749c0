"""Labels: a table that says what each recording, or each stretch of one, holds."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from inference.errors import InputError
from inference.recordings.sheets.sheet import Row, read_sheet
from inference.recordings.tables.columns import words

_ALSO = {"file": ("filename", "file name", "path", "recording"), "subject": ("person", "participant", "patient")}


@dataclass(frozen=True)
class Label:
    origin: str  # Its file and line, for messages
    path: Path
    subject: str
    row: Row

    def text(self, column: str) -> str:
        return unicodedata.normalize("NFKC", self.row.get(words(column)))

    def number(self, column: str) -> float:
        """NaN if the cell is empty."""
        if not (text := self.text(column)):
            return math.nan
        if (value := as_number(text)) is None:
            raise InputError(f"{self.origin}: {column} is {text[:40]!r}; write a number")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise InputError(f"{self.origin}: {column} is {text!r}, whose comma may mark thousands; write it without")
        return value

    def seconds(self, column: str) -> float:
        """As a number, or typed as minutes:seconds or hours:minutes:seconds."""
        if re.fullmatch(r"\d+(:[0-5]\d){1,2}([.,]\d+)?", text := self.text(column)):
            return float(
                sum(float(part) * 60**place for place, part in enumerate(text.replace(",", ".").split(":")[::-1]))
            )
        return self.number(column)

    @property
    def simulated(self) -> bool:
        marked = self.text("simulated").lower() not in ("", "0", "no", "false")
        return marked or bool(re.match(r"(?i)sim(ulated)?(\b|[_\d])", self.subject))


def as_number(text: str) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def read_labels(path: Path, needed: Sequence[str] = ()) -> list[Label]:
    """Every recording that it names is known to exist."""
    example = ",".join(dict.fromkeys(["file", "subject", *needed]))
    rows = read_sheet(
        path, lambda names: len(names) > 1 and bool({"file", *_ALSO["file"]} & set(names)), example=example
    )
    if not rows:
        raise InputError(f"{path}: it has no rows; add one for each recording")
    for column in needed:
        if not any(words(column) in row.cells for row in rows):
            raise InputError(f"{path}: it has no column {column!r}; give it a header like {example}")
    labels = []
    for row in rows:
        origin = f"{path}, line {row.line}"
        file, subject = (row.get(name, *others) for name, others in _ALSO.items())
        if not (file and subject):
            raise InputError(f"{origin}: it has no {'subject' if file else 'file'}; fill it in")
        recording = path.parent / file.replace("\\", "/")
        if len(file) > 250 or not recording.is_file():
            raise InputError(f"{origin}: there is no file {recording}; paths are from the labels' own folder")
        # One person typed in two ways must not land on both sides of a split.
        person = " ".join(unicodedata.normalize("NFKC", subject).casefold().split())
        labels.append(Label(origin, recording, person, row))
    return labels
