"""A clinician's whole list: sharing it for a time, and handing it over. Each is done wholly or not at all."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.callers import Caller
from server.services.care import roster, sharing
from server.services.care.roster import PatientCare, Roster
from server.storage import care, patients
from server.storage.care import Carer, Share
from server.storage.database import Database


@dataclass(frozen=True)
class Cover:
    """A carer who has some of a clinician's patients for a time."""

    carer: Carer
    patients: int
    last_day: date  # The latest, if they differ


@dataclass(frozen=True)
class WholeList:
    """Every patient whom one clinician sees, discharged or not."""

    username: str
    seen: list[PatientCare]
    roster: Roster

    @property
    def in_own_name(self) -> list[PatientCare]:
        """Those whom they have themselves, for good or for a time, and not only through a team."""
        return [each for each in self.seen if each.share_of(Carer(self.username))]

    @property
    def own(self) -> list[PatientCare]:
        """Those whom they have themselves, for good."""
        found = []
        for each in self.seen:
            held = each.share_of(Carer(self.username))
            if held and held.ends is None:
                found.append(each)
        return found

    @property
    def stranded(self) -> list[PatientCare]:
        """Those who would have no active clinician for good without this one."""
        return [each for each in self.seen if self._depends_on_them(each)]

    @property
    def to_pass_on(self) -> list[PatientCare]:
        """Those whom a successor gets: all in their own name, and those of a team that they are the last of."""
        numbers = {each.patient.number for each in self.in_own_name + self.stranded}
        return [each for each in self.seen if each.patient.number in numbers]

    @property
    def covers(self) -> list[Cover]:
        last_days = defaultdict(list)
        for each in self.own:
            for share in each.shares:
                if share.ends:
                    last_days[share.carer].append(roster.last_day(each.patient, share.ends))
        return [Cover(carer, len(days), max(days)) for carer, days in last_days.items()]

    def _depends_on_them(self, present: PatientCare) -> bool:
        without_them = [_without(share, self.username) for share in present.shares]
        return present.may_be_shared_by(self.username) and not self.roster.lasts(without_them)


def of_clinician(database: Database, username: str) -> WholeList:
    with database.snapshot() as connection:
        return read(connection, username)


def read(connection: Connection, username: str) -> WholeList:
    staff = roster.read(connection)
    shares = care.by_patient(connection)
    seen = [
        PatientCare(patient, shares[patient.number], staff) for patient in patients.in_care_of(connection, username)
    ]
    return WholeList(username, seen, staff)


def share_own(database: Database, caller: Caller, carer_key: str, last_day: date) -> None:
    """Shares all of the caller's own patients until a day. A carer who has one for good keeps them so."""
    with database.changing_access() as connection:
        theirs = read(connection, caller.name)
        carer = _recipient_of_own(theirs, caller, carer_key)
        for each in theirs.own:
            held = each.share_of(carer)
            ends = sharing.end_of(each.patient, last_day)
            if held is None or held.ends is not None:
                sharing.give(connection, caller.name, each, carer, ends)


def end_cover(database: Database, caller: Caller, carer_key: str) -> None:
    """Ends all that a carer has, for a time, of the caller's own patients."""
    with database.changing_access() as connection:
        theirs = read(connection, caller.name)
        carer = theirs.roster.carer(carer_key)
        for each in theirs.own:
            held = each.share_of(carer)
            if held and held.ends is not None:
                sharing.take(connection, caller.name, each, carer)


def hand_over_own(database: Database, caller: Caller, carer_key: str) -> None:
    """Gives all of the caller's own patients to a carer for good, and takes them from the caller."""
    with database.changing_access() as connection:
        theirs = read(connection, caller.name)
        carer = _recipient_of_own(theirs, caller, carer_key)
        _check_can_sign_in(theirs.roster, carer)
        for each in theirs.own:
            _pass_on(connection, caller.name, each, caller.name, carer)


def hand_over_for(connection: Connection, admin: str, username: str, carer_key: str) -> None:
    """Gives a successor all that a clinician has. What was theirs for a time keeps its end."""
    theirs = read(connection, username)
    carer = theirs.roster.recipient(carer_key)
    if carer.username == username:
        raise InputError(f"choose somebody other than {username}")
    for each in theirs.to_pass_on:
        _pass_on(connection, admin, each, username, carer)


def _pass_on(connection: Connection, actor: str, present: PatientCare, leaver: str, successor: Carer) -> None:
    left = present.share_of(Carer(leaver))
    ends = None
    if left and not present.may_be_shared_by(leaver):
        ends = left.ends

    held = present.share_of(successor)
    if held is None or _ends_sooner(held, ends):  # What a successor has is never cut short.
        sharing.give(connection, actor, present, successor, ends)
    if left:
        sharing.take(connection, actor, present, Carer(leaver))


def _ends_sooner(share: Share, ends: datetime | None) -> bool:
    if share.ends is None:
        return False
    return ends is None or share.ends < ends


def _recipient_of_own(theirs: WholeList, caller: Caller, carer_key: str) -> Carer:
    carer = theirs.roster.recipient(carer_key)
    sharing.refuse_own_name(caller, carer)
    if not theirs.own:
        raise InputError("you have no patients of your own for good, so there is no list to pass on")
    return carer


def _check_can_sign_in(staff: Roster, carer: Carer) -> None:
    members: tuple[str, ...] = (carer.key,)
    if carer.team is not None:
        members = staff.teams[carer.team].members
    if not staff.active_among(members):
        raise InputError(f"nobody would see your patients, since {staff.name_of(carer)} cannot sign in; choose another")


def _without(share: Share, username: str) -> Share:
    return replace(share, usernames=tuple(each for each in share.usernames if each != username))
