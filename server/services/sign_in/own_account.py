"""What a user is shown of their own sign-in."""

from dataclasses import dataclass

from server.auth import accounts
from server.auth.callers import Caller
from server.services.sign_in import second_factor, sessions
from server.storage import credentials, sign_in_settings
from server.storage.credentials import Credential, Kind
from server.storage.database import Database
from server.storage.sign_in_settings import Settings
from server.storage.users import User


@dataclass(frozen=True)
class Account:
    """A user's ways in, and where else they are signed in."""

    user: User
    settings: Settings
    recovery_codes_left: int
    needs_present_code: bool
    other_sessions: list[Credential]

    @property
    def uses_password(self) -> bool:
        return accounts.can_use_password(self.user, self.settings)

    @property
    def uses_provider(self) -> bool:
        return accounts.can_use_provider(self.user, self.settings)


def of(database: Database, caller: Caller) -> Account:
    with database.reading() as connection:
        user = accounts.known_user(connection, caller.name)
        return Account(
            user=user,
            settings=sign_in_settings.read(connection),
            recovery_codes_left=len(credentials.of_user(connection, caller.name, Kind.RECOVERY_CODE)),
            needs_present_code=second_factor.needs_present_code(user, caller),
            other_sessions=sessions.others_of(connection, caller),
        )
