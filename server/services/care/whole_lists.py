"""A clinician's whole list: sharing it for a time, and handing it over. Each is done wholly or not at all."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.callers import Caller
from server.services.care import patient_care, roster, sharing
from server.services.care.patient_care import PatientCare
from server.services.care.roster import Roster
from server.storage import patients
from server.storage.care import FOR_GOOD, Carer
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
    def for_good(self) -> list[PatientCare]:
        """Those whom they have for good in their own name. These are the ones that they can pass on themselves."""
        found = []
        for each in self.seen:
            held = each.share_of(Carer(self.username))
            if held and held.is_for_good:
                found.append(each)
        return found

    @property
    def for_a_successor(self) -> list[PatientCare]:
        """All in their own name, and those of their teams who depend on them."""
        return [
            each for each in self.seen if each.share_of(Carer(self.username)) or each.depends_on_user(self.username)
        ]

    @property
    def covers(self) -> list[Cover]:
        last_days = defaultdict(list)
        for each in self.for_good:
            for share in each.shares:
                last_day = each.last_day_of(share)
                if last_day:
                    last_days[share.carer].append(last_day)
        return [Cover(carer, len(days), max(days)) for carer, days in last_days.items()]


def of_clinician(database: Database, username: str) -> WholeList:
    with database.snapshot() as connection:
        return read(connection, username)


def read(connection: Connection, username: str) -> WholeList:
    everybody = roster.read(connection)
    seen = patient_care.read_each(connection, patients.in_care_of(connection, username), everybody)
    return WholeList(username, seen, everybody)


def cover(database: Database, caller: Caller, carer_key: str, last_day: date) -> None:
    """Shares all that the caller has for good, until a day."""
    with database.changing_access() as connection:
        theirs = _with_something_to_pass_on(connection, caller)
        carer = theirs.roster.recipient(carer_key)
        sharing.refuse_own_name(caller, carer)
        for each in theirs.for_good:
            _give_at_least(connection, caller.name, each, carer, sharing.checked_end(each.patient, last_day))


def end_cover(database: Database, caller: Caller, carer_key: str) -> None:
    """Ends each share that a carer has for a time, of the patients whom the caller has for good."""
    with database.changing_access() as connection:
        theirs = read(connection, caller.name)
        carer = theirs.roster.carer(carer_key)
        for each in theirs.for_good:
            held = each.share_of(carer)
            if held and not held.is_for_good:
                sharing.remove_share(connection, caller.name, each, carer)


def hand_over(database: Database, caller: Caller, carer_key: str) -> None:
    """Gives a carer all that the caller has for good, and takes it from the caller."""
    with database.changing_access() as connection:
        theirs = _with_something_to_pass_on(connection, caller)
        successor = theirs.roster.recipient(carer_key)
        sharing.refuse_own_name(caller, successor)
        _check_can_sign_in(theirs.roster, successor, theirs.roster.members_of(successor))
        for each in theirs.for_good:
            _give_at_least(connection, caller.name, each, successor, FOR_GOOD)
            sharing.remove_share(connection, caller.name, each, Carer(caller.name))


def hand_over_for(connection: Connection, admin: str, theirs: WholeList, carer_key: str) -> None:
    """Gives a successor what a leaver has, for as long as the leaver would have had it."""
    leaver = theirs.username
    successor = theirs.roster.recipient(carer_key)
    if successor.username == leaver:
        raise InputError(f"choose somebody other than {leaver}")
    others = [username for username in theirs.roster.members_of(successor) if username != leaver]
    _check_can_sign_in(theirs.roster, successor, others)

    for each in theirs.for_a_successor:
        own = each.share_of(Carer(leaver))
        ends = each.seen_until(leaver)
        if own and not each.depends_on_user(leaver):
            ends = own.ends  # Any longer share is a team's, which goes on without the successor.
        _give_at_least(connection, admin, each, successor, ends)
        sharing.remove_share(connection, admin, each, Carer(leaver))


def _give_at_least(connection: Connection, actor: str, present: PatientCare, carer: Carer, ends: datetime) -> None:
    """Shares a patient until then, unless the carer has them for as long already."""
    held = present.share_of(carer)
    if held is None or held.ends < ends:
        sharing.store_share(connection, actor, present, carer, ends)


def _with_something_to_pass_on(connection: Connection, caller: Caller) -> WholeList:
    theirs = read(connection, caller.name)
    if not theirs.for_good:
        raise InputError("you have no patients of your own to share")
    return theirs


def _check_can_sign_in(everybody: Roster, successor: Carer, members: list[str]) -> None:
    if not everybody.active_among(members):
        name = everybody.name_of(successor)
        raise InputError(f"nobody would see the patients, since {name} cannot sign in; choose another, or wait")
