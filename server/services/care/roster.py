"""The staff and their teams at one moment, and what that means for each patient's care."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlalchemy import Connection

from inference.errors import InputError
from server.auth.accounts import Standing, can_use_password, can_use_provider, standing_of
from server.storage import sign_in_settings, teams, users
from server.storage.care import Carer, Share
from server.storage.patients import Patient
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
        """Those who can sign in, but not through the provider."""
        return [user for user in self.users.values() if self.is_active(user.username) and not self.uses_provider(user)]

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

    def active_shares(self, shares: Iterable[Share]) -> list[Share]:
        """Those that let in somebody who can sign in."""
        return [share for share in shares if self.active_among(share.usernames)]

    def lasts(self, shares: Iterable[Share]) -> bool:
        """Whether these shares give their patient an active clinician for good."""
        return any(share.ends is None for share in self.active_shares(shares))


@dataclass(frozen=True)
class PatientCare:
    """Who can see one patient."""

    patient: Patient
    shares: list[Share]
    roster: Roster

    @property
    def in_order(self) -> list[Share]:
        """Clinicians before teams, and each by name."""
        return sorted(self.shares, key=lambda share: (share.carer.team is not None, self.roster.name_of(share.carer)))

    @property
    def has_nobody(self) -> bool:
        """Whether no clinician who can sign in sees them."""
        return not self.roster.active_shares(self.shares)

    @property
    def nobody_after(self) -> date | None:
        """The last day on which they have an active clinician, if all that they have is for a time."""
        if self.has_nobody or self.roster.lasts(self.shares):
            return None
        ends = [share.ends for share in self.roster.active_shares(self.shares) if share.ends]
        return last_day(self.patient, max(ends))

    def lasts_without(self, carer: Carer) -> bool:
        """Whether somebody other than this carer is their active clinician for good."""
        return self.roster.lasts(share for share in self.shares if share.carer != carer)

    def last_day_of(self, share: Share) -> date | None:
        if share.ends is None:
            return None
        return last_day(self.patient, share.ends)

    def may_be_shared_by(self, username: str) -> bool:
        """Whether this clinician has them for good. One who has them for a time cannot make that last, by any way."""
        return any(share.ends is None and username in share.usernames for share in self.shares)

    def share_of(self, carer: Carer) -> Share | None:
        for share in self.shares:
            if share.carer == carer:
                return share
        return None


def read(connection: Connection) -> Roster:
    return Roster(
        users={user.username: user for user in users.everyone(connection)},
        teams={team.number: team for team in teams.everyone(connection)},
        settings=sign_in_settings.read(connection),
    )


def team_key(number: int) -> str:
    return Carer(team=number).key


def last_day(patient: Patient, ends: datetime) -> date:
    """The patient's last day within a share that ends at this moment."""
    return patient.date_at(ends - timedelta(seconds=1))
