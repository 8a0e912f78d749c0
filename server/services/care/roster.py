"""The staff and their teams at one moment."""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.accounts import Standing, can_use_password, can_use_provider, standing_of
from server.storage import sign_in_settings, teams, users
from server.storage.care import Carer
from server.storage.sign_in_settings import Settings
from server.storage.teams import Team
from server.storage.users import User


@dataclass(frozen=True)
class Roster:
    """Every user by name, and every team by number."""

    users: dict[str, User]
    teams: dict[int, Team]
    settings: Settings

    @property
    def clinicians(self) -> list[User]:
        """Those who can be given a patient: all who are not disabled."""
        return [user for user in self.users.values() if user.role == "clinician" and not user.disabled]

    @property
    def active_administrators(self) -> list[str]:
        return [name for name, user in self.users.items() if user.role == "admin" and self.is_active(name)]

    @property
    def with_password_alone(self) -> list[User]:
        """Those who are enabled, and have a password but no second factor."""
        enabled = [user for user in self.users.values() if not user.disabled]
        return [user for user in enabled if self.uses_password(user) and not user.has_second_factor]

    @property
    def needing_passwords(self) -> list[User]:
        """Those who can sign in, but have not been seen to do so through the provider."""
        active = [user for user in self.users.values() if self.is_active(user.username)]
        return [user for user in active if not self.uses_provider(user) or user.has_untried_identity]

    def uses_password(self, user: User) -> bool:
        return can_use_password(user, self.settings)

    def uses_provider(self, user: User) -> bool:
        return can_use_provider(user, self.settings)

    def standing(self, username: str) -> Standing:
        return standing_of(self.users[username], self.settings)

    def is_active(self, username: str) -> bool:
        """Whether this user can sign in."""
        return username in self.users and self.standing(username) == Standing.ACTIVE

    def active_among(self, usernames: Iterable[str]) -> list[str]:
        return [username for username in usernames if self.is_active(username)]

    def teams_of(self, username: str) -> list[Team]:
        return [team for team in self.teams.values() if username in team.members]

    def members_of(self, carer: Carer) -> list[str]:
        """A team's members, or the one clinician."""
        if carer.team is None:
            return [carer.key]
        return list(self.teams[carer.team].members)

    def carer(self, key: str) -> Carer:
        """The clinician or the team that a form names."""
        if key in self.users and self.users[key].role == "clinician":
            return Carer(username=key)
        for number in self.teams:
            if team_key(number) == key:
                return Carer(team=number)
        raise InputError("there is no such clinician or team; load the page again, and choose one of those offered")

    def recipient(self, key: str) -> Carer:
        """The carer that a form names, who must be able to take a patient."""
        carer = self.carer(key)
        if carer.username and self.users[carer.username].disabled:
            raise InputError(f"the user {carer.username} is disabled; choose somebody else")
        return carer

    def name_of(self, carer: Carer) -> str:
        """Such as "alex", or "the team Ward 5"."""
        if carer.team is None:
            return carer.key
        return f"the team {self.teams[carer.team].name}"


def read(connection: Connection) -> Roster:
    return Roster(
        users={user.username: user for user in users.everyone(connection)},
        teams={team.number: team for team in teams.everyone(connection)},
        settings=sign_in_settings.read(connection),
    )


def team_key(number: int) -> str:
    return Carer(team=number).key
