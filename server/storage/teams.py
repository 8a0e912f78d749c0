"""Teams of clinicians."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from server.storage.database import upsert
from server.storage.schema import team_members, teams


@dataclass(frozen=True)
class Team:
    """Clinicians who all see the patients that are shared with the team."""

    number: int
    name: str
    members: tuple[str, ...]


def everyone(connection: Connection) -> list[Team]:
    members = defaultdict(list)
    for row in connection.execute(select(team_members)):
        members[row.team].append(row.username)
    rows = connection.execute(select(teams).order_by(teams.c.name))
    return [Team(row.number, row.name, tuple(sorted(members[row.number]))) for row in rows]


def count_of(connection: Connection, username: str) -> int:
    """How many teams a clinician is in."""
    return len(connection.execute(select(team_members).where(team_members.c.username == username)).all())


def add(connection: Connection, name: str) -> None:
    connection.execute(insert(teams).values(name=name))


def rename(connection: Connection, team: Team, name: str) -> None:
    connection.execute(update(teams).where(teams.c.number == team.number).values(name=name))


def remove(connection: Connection, team: Team) -> None:
    """Deletes a team, and with it all that was shared with it."""
    connection.execute(delete(teams).where(teams.c.number == team.number))


def add_member(connection: Connection, team: Team, username: str) -> None:
    row = upsert(connection, team_members).values(team=team.number, username=username)
    connection.execute(row.on_conflict_do_nothing())


def remove_member(connection: Connection, team: Team, username: str) -> None:
    is_theirs = team_members.c.username == username
    connection.execute(delete(team_members).where(team_members.c.team == team.number, is_theirs))
