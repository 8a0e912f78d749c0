"""Making teams, and choosing their members. Only administrators do."""

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth import accounts
from server.services import names
from server.services.care import patient_care, roster, sharing
from server.storage import audit, patients, teams
from server.storage.care import Carer
from server.storage.database import Database
from server.storage.teams import Team

LONGEST_NAME = 60


def add(database: Database, actor: str, name: str) -> None:
    with database.changing_access() as connection:
        name = _free_name(teams.everyone(connection), name)
        teams.add(connection, name)
        audit.record(connection, actor, f"added the team {name}")


def rename(database: Database, actor: str, number: int, name: str) -> None:
    with database.changing_access() as connection:
        team = _known(connection, number)
        name = _free_name([each for each in teams.everyone(connection) if each != team], name)
        teams.rename(connection, team, name)
        audit.record(connection, actor, f"renamed the team {team.name} to {name}")


def remove(database: Database, actor: str, number: int) -> None:
    """Deletes a team. Each of its patients' entries in the audit log says that its care ended."""
    with database.changing_access() as connection:
        team = _known(connection, number)
        for each in patient_care.read_each(connection, patients.everyone(connection), roster.read(connection)):
            sharing.remove_share(connection, actor, each, Carer(team=number))
        teams.remove(connection, team)
        audit.record(connection, actor, f"deleted the team {team.name}")


def set_member(database: Database, actor: str, number: int, username: str, *, is_member: bool) -> None:
    with database.changing_access() as connection:
        team = _known(connection, number)
        user = accounts.known_user(connection, username, "clinician")
        if is_member and user.disabled:
            raise InputError(f"the user {username} is disabled; choose somebody else")
        if is_member:
            teams.add_member(connection, team, username)
            action = f"put {username} in the team {team.name}"
        else:
            teams.remove_member(connection, team, username)
            action = f"took {username} out of the team {team.name}"
        audit.record_on_user(connection, actor, action, username)


def _known(connection: Connection, number: int) -> Team:
    for team in teams.everyone(connection):
        if team.number == number:
            return team
    raise InputError("that team has been deleted; load the page again")


def _free_name(others: list[Team], typed: str) -> str:
    """A team's name, if it is sound and nobody could take it for that of another."""
    name = " ".join(typed.split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise InputError(f"team_name: give from 1 to {LONGEST_NAME} ordinary characters")
    for other in others:
        if names.words_of(other.name) == names.words_of(name):
            raise InputError(f"team_name: there is a team called {other.name} already; choose another")
    return name
