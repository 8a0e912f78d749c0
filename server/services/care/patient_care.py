"""Who can see one patient, and for how long they have somebody."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

from sqlalchemy import Connection

from server.services.care import roster
from server.services.care.roster import Roster
from server.storage import care
from server.storage.care import FOR_GOOD, Carer, Share
from server.storage.patients import Patient

_NOT_AT_ALL = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class PatientCare:
    """A patient, with every share of them that is in force."""

    patient: Patient
    shares: list[Share]
    roster: Roster

    @property
    def in_order(self) -> list[Share]:
        """Clinicians before teams, and each by name."""
        return sorted(self.shares, key=lambda share: (share.carer.team is not None, self.roster.name_of(share.carer)))

    @property
    def has_nobody(self) -> bool:
        """Whether no active clinician sees them."""
        return self._covered_until(self.shares) == _NOT_AT_ALL

    @property
    def nobody_after(self) -> date | None:
        """The last day on which they have an active clinician, if all that they have is for a time."""
        if self.has_nobody:
            return None
        return last_day(self.patient, self._covered_until(self.shares))

    def last_day_of(self, share: Share) -> date | None:
        return last_day(self.patient, share.ends)

    def share_of(self, carer: Carer) -> Share | None:
        for share in self.shares:
            if share.carer == carer:
                return share
        return None

    def seen_until(self, username: str) -> datetime:
        """When this clinician stops seeing them, by whichever share lasts longest."""
        return max((share.ends for share in self.shares if username in share.usernames), default=_NOT_AT_ALL)

    def is_seen_by(self, username: str) -> bool:
        return self.seen_until(username) != _NOT_AT_ALL

    def is_seen_for_good_by(self, username: str) -> bool:
        return self.seen_until(username) == FOR_GOOD

    def depends_on_carer(self, carer: Carer) -> bool:
        """Whether they would be without an active clinician sooner if this carer's share ended."""
        others = [share for share in self.shares if share.carer != carer]
        return self._covered_until(others) < self._covered_until(self.shares)

    def depends_on_user(self, username: str) -> bool:
        """Whether this clinician has them for longer than any other who is active, in any way."""
        others = [_without(share, username) for share in self.shares]
        return self._covered_until(others) < self.seen_until(username)

    def _covered_until(self, shares: Iterable[Share]) -> datetime:
        """The last end among the shares that let in an active clinician."""
        ends = [share.ends for share in shares if self.roster.active_among(share.usernames)]
        return max(ends, default=_NOT_AT_ALL)


def read(connection: Connection, patient: Patient) -> PatientCare:
    return PatientCare(patient, care.of_patient(connection, patient.number), roster.read(connection))


def read_each(connection: Connection, patients: Iterable[Patient], staff: Roster) -> list[PatientCare]:
    shares = care.by_patient(connection)
    return [PatientCare(patient, shares[patient.number], staff) for patient in patients]


def last_day(patient: Patient, ends: datetime) -> date | None:
    """The patient's last day within a share that ends at this moment. One that is for good has none."""
    if ends == FOR_GOOD:
        return None
    return patient.date_at(ends - timedelta(seconds=1))


def end_after(patient: Patient, day: date | None) -> datetime:
    """The end of a share that has this last day: the patient's next midnight. With none it is for good."""
    if day is None:
        return FOR_GOOD
    return patient.zones.midnight(day + timedelta(days=1))


def _without(share: Share, username: str) -> Share:
    return replace(share, usernames=tuple(each for each in share.usernames if each != username))
