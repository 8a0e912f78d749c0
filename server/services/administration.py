"""What an administrator sees: people and devices, but no measurements."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection

from server.services import names
from server.services.care import patient_care, roster
from server.services.care.patient_care import PatientCare
from server.services.care.roster import Roster
from server.services.care.whole_lists import WholeList
from server.storage import audit, care, credentials, patients, users
from server.storage.care import Carer
from server.storage.credentials import Credential
from server.storage.database import Database
from server.storage.patients import Patient
from server.storage.users import User


@dataclass(frozen=True)
class Clinic:
    """The staff, and who can see each patient, at one moment."""

    roster: Roster
    patients: list[PatientCare]
    links: dict[str | None, Credential]  # Each user's unused link, by username

    @property
    def current(self) -> list[PatientCare]:
        """The patients who are not discharged. Only they are counted, and need a clinician."""
        return [each for each in self.patients if not each.patient.discharged]

    @property
    def without_clinician(self) -> list[PatientCare]:
        return [each for each in self.current if each.has_nobody]

    @property
    def covered_for_a_time(self) -> list[PatientCare]:
        """Those whose active clinicians all have a last day."""
        return [each for each in self.current if each.nobody_after]

    def patients_by_carer(self) -> Counter[str]:
        """How many patients each carer has, by its key."""
        counts = Counter[str]()
        for each in self.current:
            counts.update(share.carer.key for share in each.shares)
        return counts

    def relying_on(self, team: int) -> list[PatientCare]:
        """Those who depend on this team for an active clinician."""
        return [each for each in self.current if each.depends_on_carer(Carer(team=team))]

    def care_of(self, patient_id: str) -> PatientCare | None:
        for each in self.patients:
            if each.patient.id == patient_id:
                return each
        return None

    def list_of(self, username: str) -> WholeList:
        seen = [each for each in self.patients if each.is_seen_by(username)]
        return WholeList(username, seen, self.roster)

    def namesakes_of(self, patient: Patient) -> list[Patient]:
        return names.with_name([each.patient for each in self.patients], patient.name, but=patient)


class ListedPatient(NamedTuple):
    """A row of an administrator's list of patients."""

    care: PatientCare
    has_namesake: bool


class PatientDevices(NamedTuple):
    """A line of the command's list of patients."""

    patient: Patient
    clinicians: list[str]
    devices: list[Credential]


def clinic(database: Database) -> Clinic:
    with database.snapshot() as connection:
        return _clinic(connection)


def record_look(database: Database, actor: str, action: str, patient_id: str | None = None) -> None:
    with database.writing() as connection:
        audit.record(connection, actor, action, patient_id)


def record_look_at_user(database: Database, actor: str, theirs: WholeList) -> None:
    with database.writing() as connection:
        audit.record_on_user(connection, actor, f"saw the user {theirs.username}, and their patients", theirs.username)


def find_patients(whole: Clinic, search: str, carer_key: str) -> list[ListedPatient]:
    """Those with a name, an identifier or a band like `search`, of one carer or of any. The neediest come first."""
    found = [each for each in whole.patients if _matches(each.patient, search)]
    if carer_key:
        carer = whole.roster.carer(carer_key)
        found = [each for each in found if each.share_of(carer)]
    namesakes = names.ids_of_namesakes([each.patient for each in whole.patients])
    return [ListedPatient(each, each.patient.id in namesakes) for each in sorted(found, key=_by_need)]


def how_added(database: Database, patient: Patient) -> audit.Entry | None:
    with database.reading() as connection:
        return audit.first_about(connection, patient.id)


def all_patients(database: Database, actor: str) -> list[PatientDevices]:
    record_look(database, actor, "listed the patients")
    found = []
    with database.snapshot() as connection:
        for each in _clinic(connection).patients:
            devices = credentials.of_patient(connection, each.patient.number)
            found.append(PatientDevices(each.patient, care.usernames_in(each.shares), devices))
    return found


def all_users(database: Database) -> list[User]:
    with database.reading() as connection:
        return users.everyone(connection)


def _clinic(connection: Connection) -> Clinic:
    everybody = roster.read(connection)
    cares = patient_care.read_each(connection, patients.everyone(connection), everybody)
    links = {link.username: link for link in credentials.of_kinds(connection, *credentials.USERS_LINKS)}
    return Clinic(everybody, cares, links)


def _matches(patient: Patient, search: str) -> bool:
    serial = "".join(search.upper().split())
    return names.matches(patient, search) or any(band.serial == serial for band in patient.phone_bands)


def _by_need(each: PatientCare) -> tuple[bool, bool, bool, str]:
    is_discharged = each.patient.discharged is not None
    return is_discharged, not each.has_nobody, each.nobody_after is None, names.sort_key(each.patient.name)
