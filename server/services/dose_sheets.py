"""A file of doses, as comes back with a logger: what it holds, and adding it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from sqlalchemy import Connection

from inference import drugs
from inference.doses import MOST_MG, Dose
from inference.epoch import slot_start
from inference.errors import InputError
from inference.recordings.sheets.dose_file import read_doses
from inference.recordings.sheets.typed_times import TypedTimes
from inference.recordings.times.written import DateOrder
from inference.recordings.typed_options import renamed
from server.services.medication import DOSE_LEAD
from server.storage import audit, doses, epochs, patients
from server.storage.database import Database
from server.storage.patients import Patient

MOST_BYTES = 40_000  # It goes to and fro in a form, so that the server keeps no file.
MOST_DOSES = 500  # All are shown for checking.
LONGEST_NAME = 200  # As on the day's page
SAME_DOSE = timedelta(minutes=30)  # A paper diary and a phone seldom agree to the minute.
_FIELDS = {"--date-order": "“Dates”", "--tz": "the patient's time zone"}


@dataclass(frozen=True)
class DoseSheet:
    new: list[Dose]
    known: list[tuple[Dose, Dose]]  # Each with the logged dose that it is taken to be
    beside: dict[Dose, Dose]  # For a new dose, a logged one that it may still repeat
    warnings: list[str]


def read(database: Database, patient: Patient, content: bytes, order: DateOrder | None) -> DoseSheet:
    if len(content) > MOST_BYTES:
        raise InputError(f"file: it is over {MOST_BYTES // 1000} kB; save it as CSV, with only the days recorded")
    with database.reading() as connection:
        if not (extents := epochs.extents(connection, patient.number)):
            raise InputError("file: add the recording first, since its dates settle those of the doses")
    span = slot_start(min(each.first for each in extents)), slot_start(max(each.last for each in extents) + 1)
    found, _ = _parsed(content, TypedTimes(patient.zone, span, order))
    zones = {patient.zone_on(dose.time.astimezone(patient.zone).date()) for dose in found} or {patient.zone}
    (found, warnings), *others = (_parsed(content, TypedTimes(zone, span, order)) for zone in zones)
    if any(other != found for other, _ in others):
        raise InputError("file: the patient's time zone changed between its doses; give a file for each zone")
    if not 0 < len(found) <= MOST_DOSES:
        raise InputError(f"file: it holds {len(found)} doses; give from 1 to {MOST_DOSES}")
    if found[-1].time > datetime.now(UTC) + DOSE_LEAD:
        raise InputError(f"file: it has a dose in the future, on {patient.date_at(found[-1].time)}; take that out")
    if any((dose.amount_mg or 0) > MOST_MG for dose in found):
        raise InputError(f"file: it has an amount of over {MOST_MG:,} mg; check its units")
    if any(len(dose.drug or "") > LONGEST_NAME for dose in found):
        raise InputError(f"file: it has a drug's name of over {LONGEST_NAME} letters; check its columns")
    with database.reading() as connection:
        logged = _logged_around(connection, patient, found)
    known = _paired(found, logged)
    new = [dose for place, dose in enumerate(found) if place not in known]
    spare = [each for each in logged.values() if each not in known.values()]
    beside = {dose: each for dose in new for each in spare if _close(dose, each)}
    return DoseSheet(new, [(found[place], known[place]) for place in sorted(known)], beside, warnings)


def add(database: Database, actor: str, patient: Patient, content: bytes, order: DateOrder | None) -> list[Dose]:
    """All that are new, or none. Gives all the file's doses. Two presses at once take turns, so they add it once."""
    sheet = read(database, patient, content, order)
    found = sorted([*sheet.new, *(dose for dose, _ in sheet.known)])
    with database.writing() as connection:
        patients.hold(connection, patient)
        known = _paired(found, _logged_around(connection, patient, found))
        for dose in (dose for place, dose in enumerate(found) if place not in known):
            doses.add(connection, patient.number, dose_id := str(uuid4()), dose, logged_by="clinician")
            audit.record(connection, actor, f"logged dose {dose_id}", patient.id)
    return found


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


def _logged_around(connection: Connection, patient: Patient, found: list[Dose]) -> dict[str, Dose]:
    return doses.between(connection, patient.number, found[0].time - timedelta(1), found[-1].time + timedelta(1))


def _paired(found: list[Dose], logged: dict[str, Dose]) -> dict[int, Dose]:
    """By place in `found`. Each logged dose stands for one at most: the most alike, and then the nearest."""
    pairs = sorted(
        (unlike, abs(dose.time - each.time), place, dose_id)
        for place, dose in enumerate(found)
        for dose_id, each in logged.items()
        if _close(dose, each) and (unlike := _differences(dose, each)) < 2
    )
    paired: dict[int, str] = {}
    for *_, place, dose_id in pairs:
        if place not in paired and dose_id not in paired.values():
            paired[place] = dose_id
    return {place: logged[dose_id] for place, dose_id in paired.items()}


def _close(one: Dose, other: Dose) -> bool:
    return abs(one.time - other.time) <= SAME_DOSE and drugs.kind_of(one.drug) == drugs.kind_of(other.drug)


def _differences(one: Dose, other: Dose) -> int:
    """In name and amount, where both give them. With two, it is another tablet."""
    names = one.drug and other.drug and not drugs.may_be_one_tablet(one.drug, other.drug)
    return bool(names) + bool(one.amount_mg and other.amount_mg and one.amount_mg != other.amount_mg)
