"""A file of doses, as comes back with a logger: what it holds, and adding it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from inference import drugs
from inference.doses import MOST_MG, Dose
from inference.epoch import slot_start
from inference.errors import InputError
from inference.recordings.sheets.dose_file import read_doses
from inference.recordings.sheets.typed_times import TypedTimes
from inference.recordings.times.written import DateOrder
from inference.recordings.typed_options import renamed
from server.services.medication import DOSE_LEAD
from server.storage import audit, doses, epochs
from server.storage.database import Database
from server.storage.patients import Patient

MOST_BYTES = 40_000  # It goes to and fro in a form, so that the server keeps no file.
MOST_DOSES = 500  # All are shown for checking.
SAME_DOSE = timedelta(minutes=30)  # A paper diary and a phone seldom agree to the minute.
_FIELDS = {"--date-order": "“Dates”", "--tz": "the patient's time zone"}


@dataclass(frozen=True)
class DoseSheet:
    new: list[Dose]
    known: list[Dose]  # Logged already
    warnings: list[str]


def read(database: Database, patient: Patient, content: bytes, order: DateOrder | None) -> DoseSheet:
    if len(content) > MOST_BYTES:
        raise InputError(f"file: it is over {MOST_BYTES // 1000} kB; save it as CSV, with only the days recorded")
    with database.reading() as connection:
        if not (extents := epochs.extents(connection, patient.number)):
            raise InputError("file: add the recording first, since its dates settle those of the doses")
    span = slot_start(min(each.first for each in extents)), slot_start(max(each.last for each in extents) + 1)
    found, warnings = _parsed(content, TypedTimes(patient.zone_on(patient.date_at(span[1])), span, order))
    if not 0 < len(found) <= MOST_DOSES:
        raise InputError(f"file: it holds {len(found)} doses; give from 1 to {MOST_DOSES}")
    if found[-1].time > datetime.now(UTC) + DOSE_LEAD:
        raise InputError(f"file: it has a dose in the future, on {patient.date_at(found[-1].time)}; take that out")
    if any((dose.amount_mg or 0) > MOST_MG for dose in found):
        raise InputError(f"file: it has an amount of over {MOST_MG:,} mg; check its units")
    with database.reading() as connection:
        logged = doses.between(connection, patient.number, found[0].time - timedelta(1), found[-1].time + timedelta(1))
    known = _logged_already(found, list(logged.values()))
    new = [dose for number, dose in enumerate(found) if number not in known]
    return DoseSheet(new, [found[number] for number in sorted(known)], warnings)


def add(database: Database, actor: str, patient: Patient, key: str, sheet: DoseSheet) -> None:
    """All or none. `key` is new for each showing of a file, so that pressing twice adds it once."""
    with database.writing() as connection:
        for number, dose in enumerate(sheet.new):
            if doses.add(connection, patient.number, f"{key}-{number}", dose, logged_by="clinician"):
                audit.record(connection, actor, f"logged dose {key}-{number}", patient.id)


def _parsed(content: bytes, times: TypedTimes) -> tuple[list[Dose], list[str]]:
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "doses").write_bytes(content)
        warnings: list[str] = []

        def plain(words: str) -> str:
            return renamed(words.removeprefix(str(path)).lstrip(",: "), _FIELDS).replace(" dmy or mdy", "")

        try:
            return read_doses(path, times, lambda words: warnings.append(plain(words))), warnings
        except InputError as error:
            raise InputError(f"file: {plain(str(error))}") from None


def _logged_already(found: list[Dose], logged: list[Dose]) -> set[int]:
    """Places in `found`. Each logged dose stands for one at most, and the nearest pairs are made first."""
    pairs = sorted(
        (gap, place, other)
        for place, dose in enumerate(found)
        for other, each in enumerate(logged)
        if (gap := abs(dose.time - each.time)) <= SAME_DOSE and drugs.kind_of(dose.drug) == drugs.kind_of(each.drug)
    )
    paired: dict[int, int] = {}
    for _, place, other in pairs:
        if place not in paired and other not in paired.values():
            paired[place] = other
    return set(paired)
