"""Who may see which patient. Every page, export and token is decided by the one query here, `_in_force`."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    Select,
    Table,
    and_,
    cast,
    delete,
    null,
    or_,
    select,
    union_all,
    update,
)

from server.storage.database import upsert
from server.storage.schema import care, team_care, team_members

FOR_GOOD = datetime.max.replace(tzinfo=UTC)  # The end of a share that has none. It is stored as null.

_DIRECT = select(care.c.patient, care.c.username, cast(null(), Integer).label("team"), care.c.ends)
# An outer join, so that a team with no members is still seen to have its patients.
_THROUGH_TEAMS = select(team_care.c.patient, team_members.c.username, team_care.c.team, team_care.c.ends).outerjoin(
    team_members, team_members.c.team == team_care.c.team
)
_c = union_all(_DIRECT, _THROUGH_TEAMS).subquery().c


@dataclass(frozen=True)
class Carer:
    """One clinician, or one team."""

    username: str | None = None
    team: int | None = None

    @property
    def key(self) -> str:
        """What a form calls it. No username has a colon."""
        return self.username or f"team:{self.team}"


@dataclass(frozen=True)
class Share:
    """One carer's right to see one patient."""

    patient: int
    carer: Carer
    ends: datetime
    usernames: tuple[str, ...]  # Those whom it lets in

    @property
    def is_for_good(self) -> bool:
        return self.ends == FOR_GOOD


def seen_by(username: str) -> Select[int]:
    """The query for the numbers of the patients whom this user may see."""
    return _in_force(_c.username == username).with_only_columns(_c.patient)


def may_see(connection: Connection, username: str, patient: int) -> bool:
    return connection.execute(seen_by(username).where(_c.patient == patient)).first() is not None


def of_user(connection: Connection, username: str) -> list[Share]:
    """The shares that let this user in. Each names only them."""
    return _shares(connection, _c.username == username)


def of_patient(connection: Connection, patient: int) -> list[Share]:
    return _shares(connection, _c.patient == patient)


def by_patient(connection: Connection) -> defaultdict[int, list[Share]]:
    """Every share, by its patient's number."""
    found = defaultdict(list)
    for share in _shares(connection):
        found[share.patient].append(share)
    return found


def usernames_in(shares: list[Share]) -> list[str]:
    """Everybody whom these shares let in."""
    usernames: set[str] = set()
    for share in shares:
        usernames.update(share.usernames)
    return sorted(usernames)


def give(connection: Connection, patient: int, carer: Carer, ends: datetime = FOR_GOOD) -> None:
    """Shares a patient with a carer, in place of any share that the carer had."""
    if carer.username:
        row = upsert(connection, care).values(username=carer.username, patient=patient, ends=_stored(ends))
        key = ["username", "patient"]
    else:
        row = upsert(connection, team_care).values(team=carer.team, patient=patient, ends=_stored(ends))
        key = ["team", "patient"]
    connection.execute(row.on_conflict_do_update(index_elements=key, set_={"ends": row.excluded.ends}))


def move_end(connection: Connection, share: Share, ends: datetime) -> None:
    table, is_this = _row_of(share.patient, share.carer)
    connection.execute(update(table).where(is_this).values(ends=_stored(ends)))


def take(connection: Connection, patient: int, carer: Carer) -> None:
    table, is_this = _row_of(patient, carer)
    connection.execute(delete(table).where(is_this))


def _row_of(patient: int, carer: Carer) -> tuple[Table, ColumnElement[bool]]:
    """The table that holds a share, and the condition that finds it."""
    if carer.username:
        return care, and_(care.c.username == carer.username, care.c.patient == patient)
    return team_care, and_(team_care.c.team == carer.team, team_care.c.patient == patient)


def _stored(ends: datetime) -> datetime | None:
    if ends == FOR_GOOD:
        return None
    return ends


def _in_force(*conditions: ColumnElement[bool]) -> Select[int, str, int, datetime]:
    """A row for each user whom each share lets in now. Nothing has to run when a share's time is up."""
    has_not_ended = or_(_c.ends.is_(None), _c.ends > datetime.now(UTC))
    return select(_c.patient, _c.username, _c.team, _c.ends).where(has_not_ended, *conditions)


def _shares(connection: Connection, *conditions: ColumnElement[bool]) -> list[Share]:
    let_in: dict[tuple[int, Carer, datetime], list[str]] = {}
    for row in connection.execute(_in_force(*conditions)):
        if row.team is None:
            carer = Carer(username=row.username)
        else:
            carer = Carer(team=row.team)
        usernames = let_in.setdefault((row.patient, carer, row.ends or FOR_GOOD), [])
        if row.username:
            usernames.append(row.username)
    return [Share(*key, usernames=tuple(sorted(usernames))) for key, usernames in let_in.items()]
