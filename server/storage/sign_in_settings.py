"""How a clinic's staff sign in. It is in the database, so every server follows a change at once."""

from dataclasses import asdict, dataclass, field

from sqlalchemy import Connection, select

from server.storage.database import upsert
from server.storage.schema import settings

FORMAT_VERSION = 1
_NAME = "sign_in"


@dataclass(frozen=True)
class Provider:
    """An OpenID provider, and this server's registration with it."""

    name: str  # As staff know it
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    scopes: str = ""  # Any that the claim needs, with spaces between


@dataclass(frozen=True)
class ClaimRule:
    """The claim by which the provider's users get in without an invitation. An empty value admits nobody."""

    claim: str = ""
    clinician_value: str = ""
    admin_value: str = ""

    def value_for(self, role: str) -> str:
        if role == "admin":
            return self.admin_value
        return self.clinician_value


@dataclass(frozen=True)
class Settings:
    """The ways in that a clinic allows. The defaults are those of a clinic that has chosen nothing."""

    passwords: bool = True
    second_factor_required: bool = False
    provider: Provider | None = None
    rule: ClaimRule = ClaimRule()


def read(connection: Connection) -> Settings:
    document = connection.scalar(select(settings.c.document).where(settings.c.name == _NAME))
    if document is None:
        return Settings()
    provider = None
    if document["provider"]:
        provider = Provider(**document["provider"])
    return Settings(document["passwords"], document["second_factor_required"], provider, ClaimRule(**document["rule"]))


def write(connection: Connection, chosen: Settings) -> None:
    document = {"version": FORMAT_VERSION, **asdict(chosen)}
    row = upsert(connection, settings).values(name=_NAME, document=document)
    connection.execute(row.on_conflict_do_update(index_elements=["name"], set_={"document": document}))
