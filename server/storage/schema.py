"""The tables. A change here needs a migration in migrations/versions."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Dialect,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    String,
    Table,
    TypeDecorator,
    UniqueConstraint,
    false,
)

from inference.epoch import unix_time


class Instant(TypeDecorator[datetime]):
    """Unix milliseconds, since SQLite has no zones and a session's zone must never matter."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else round(value.timestamp() * 1000)

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else unix_time(value / 1000)


metadata = MetaData()


def _patient(*, primary_key: bool = False) -> Column[int]:
    owner = ForeignKey("patients.number", ondelete="CASCADE")
    return Column("patient", Integer, owner, primary_key=primary_key, nullable=False)


def _user(*, primary_key: bool = False) -> Column[str]:
    return Column("username", String, ForeignKey("users.username", ondelete="CASCADE"), primary_key=primary_key)


def _team() -> Column[int]:
    return Column("team", Integer, ForeignKey("teams.number", ondelete="CASCADE"), primary_key=True)


patients = Table(
    "patients",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String, nullable=False, unique=True),  # Random, for addresses
    Column("name", String, nullable=False),
    Column("zone", String, nullable=False),
    Column("last_contact", Instant),
    Column("gateway_status", JSON),
    Column("phone_sync", Boolean, nullable=False, server_default=false()),
    Column("identifier", String),  # The clinic's own, for reports
    Column("keeps_diary", Boolean, nullable=False, server_default=false()),
    Column("discharged", Instant),
    Column("earlier_zones", JSON),  # Each with the first day on which it no longer held. `zone` is the last.
    sqlite_autoincrement=True,  # Or an upload in flight for an erased patient could land on the next one.
)

epochs = Table(
    "epochs",
    metadata,
    _patient(primary_key=True),
    Column("slot", Integer, primary_key=True),
    Column("site", String, primary_key=True),
    Column("source", Integer, primary_key=True, server_default="0"),  # Its number, or 0 from before they were kept
    Column("coverage", SmallInteger, nullable=False),  # In ten-thousandths
    # Packed as in `inference.interpreting.track`, so that a day loads as arrays with no parsing.
    Column("context", LargeBinary, nullable=False),
    Column("classifiers", String, nullable=False),
    Column("scores", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)

sources = Table(
    "sources",
    metadata,
    Column("number", Integer, primary_key=True),  # Of two readings of one file, the higher is shown.
    _patient(),
    Column("kind", String, nullable=False),
    Column("key", String, nullable=False),  # The same for a repeat
    Column("credential", String),  # The label of the token whose uploads are this source's
    Column("name", String, nullable=False),
    Column("added", Instant, nullable=False),
    UniqueConstraint("patient", "key", name="one_source_a_key"),
    sqlite_autoincrement=True,
)

stamps = Table(  # See stamps.py.
    "stamps",
    metadata,
    _patient(primary_key=True),
    Column("hour", Integer, primary_key=True),
    Column("source", Integer, primary_key=True),
    Column("stamp", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

list_figures = Table(  # A cache
    "list_figures",
    metadata,
    _patient(primary_key=True),
    Column("first_hour", Integer, nullable=False),
    Column("live_hour", Integer, nullable=False),
    Column("basis", String, nullable=False),  # A hash of the code and the patient's settings
    Column("shown", String, nullable=False),  # JSON, with a version inside
)

day_facts = Table(  # A cache
    "day_facts",
    metadata,
    _patient(primary_key=True),
    Column("date", Date, primary_key=True),
    Column("basis", String, nullable=False),  # A hash of all that it was made from
    Column("made", Instant, nullable=False),
    Column("facts", String),  # JSON, with a version inside. Null if the day could not be worked out.
)

readings = Table(  # Uploaded files that have been measured, and wait for a clinician's word
    "readings",
    metadata,
    Column("id", String, primary_key=True),
    _patient(),
    Column("made", Instant, nullable=False),
    Column("about", JSON, nullable=False),  # With a version inside
    Column("epochs", LargeBinary, nullable=False),
)

phone_bands = Table(
    "phone_bands",
    metadata,
    Column("serial", String, primary_key=True),  # So a band has one patient at a time.
    _patient(),
    Column("site", String, nullable=False),
    Column("since", Instant, nullable=False),
    Column("lease", String),  # Of the one sync that may write
    Column("state", LargeBinary),  # The hosted gateway's own, with a version inside
    Column("synced", Instant),
    Column("collected_until", Instant),
    Column("full_at", Instant),
    Column("battery_percent", SmallInteger),
    Column("lost_s", Float),
    Column("warning", String),  # A fault or a recent loss, in sentences for the patient
    UniqueConstraint("patient", "site", name="one_band_a_site"),
)

doses = Table(
    "doses",
    metadata,
    _patient(primary_key=True),
    Column("id", String, primary_key=True),  # Chosen by the sender, so that a repeat changes nothing
    Column("time", Instant, nullable=False),
    Column("note", String, nullable=False),
    Column("logged_by", String, nullable=False),  # A role
    Column("removed", Instant),
    Column("drug", String),
    Column("amount_mg", Float),
    Column("time_in_doubt", Boolean, nullable=False, server_default=false()),
    Column("as_needed", Boolean, nullable=False, server_default=false()),
    Column("sheet", String),  # The id of the file that added it
    Column("corrected", Instant),
    # The key by which releases before schema 13 exported it as FHIR. Null for a dose that was logged since.
    Column("former_time", Instant),
    Column("former_place", Integer),
    Index("doses_by_time", "patient", "time"),
)

dose_sheets = Table(
    "dose_sheets",
    metadata,
    _patient(primary_key=True),
    Column("id", String, primary_key=True),
    Column("name", String, nullable=False),
    Column("added", Instant, nullable=False),
    Column("added_by", String, nullable=False),  # A username
    Column("undone", Instant),
    Column("undone_by", String),
)

schedules = Table(
    "schedules",
    metadata,
    _patient(primary_key=True),
    Column("since", Date, primary_key=True),
    Column("entries", JSON, nullable=False),
)

models = Table(
    "models",
    metadata,
    Column("number", Integer, primary_key=True),
    _patient(),
    Column("document", String, nullable=False),  # A model file that needs no other
    Column("given", Instant),
    Column("withdrawn", Instant),
    Index("models_by_patient", "patient"),
)


def _stretches(name: str, *columns: Column[Any]) -> Table:
    times = (Column(each, Instant, nullable=False) for each in ("start", "end", "given"))
    keys = _patient(primary_key=True), Column("id", String, primary_key=True)
    return Table(name, metadata, *keys, *times, Column("removed", Instant), *columns)


ratings = _stretches(
    "ratings",
    Column("part", String, nullable=False),
    Column("grade", SmallInteger, nullable=False),
    Column("pressed_by", String),  # Who gave it on the rating page. Null for one that was typed.
)
notes = _stretches("notes", Column("text", String, nullable=False), Column("left_out", Boolean, nullable=False))

diary = Table(
    "diary",
    metadata,
    _patient(primary_key=True),
    Column("id", String, primary_key=True),
    Column("time", Instant, nullable=False),
    Column("feeling", String, nullable=False),
    Column("time_in_doubt", Boolean, nullable=False, server_default=false()),
    Column("removed", Instant),
)

users = Table(
    "users",
    metadata,
    Column("username", String, primary_key=True),
    Column("role", String, nullable=False),
    Column("password_hash", String),
    Column("disabled", Boolean, nullable=False, server_default=false()),
    Column("invited", Boolean, nullable=False, server_default=false()),
    Column("last_signed_in", Instant),
    Column("totp_secret", String),
    Column("totp_step", BigInteger),  # The step of time of the last code that was used
    Column("issuer", String),
    Column("subject", String),
    Column("known_as", String),
    Column("by_claim", Boolean, nullable=False, server_default=false()),
    Index("one_user_an_identity", "issuer", "subject", unique=True),
)

former_identities = Table(  # Unlinked or replaced. They are kept, or a claim would let each in as somebody new.
    "former_identities",
    metadata,
    Column("issuer", String, primary_key=True),
    Column("subject", String, primary_key=True),
    _user(),
)

teams = Table(
    "teams",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("name", String, nullable=False),
    sqlite_autoincrement=True,  # Or a form that names a deleted team could share a patient with the next one.
)

team_members = Table("team_members", metadata, _team(), _user(primary_key=True))

# In both, a share with no end is for good.
care = Table("care", metadata, _user(primary_key=True), _patient(primary_key=True), Column("ends", Instant))
team_care = Table("team_care", metadata, _team(), _patient(primary_key=True), Column("ends", Instant))

settings = Table(
    "settings",
    metadata,
    Column("name", String, primary_key=True),
    Column("document", JSON, nullable=False),  # With a version inside
)

credentials = Table(
    "credentials",
    metadata,
    Column("hash", String, primary_key=True),
    Column("kind", String, nullable=False),
    _user(),
    Column("patient", Integer, ForeignKey("patients.number", ondelete="CASCADE")),
    Column("created", Instant, nullable=False),
    Column("expires", Instant),
    Column("printout", String),  # The same for a QR code, its short code, and the phones that they linked
    Column("device", String),  # Of a phone or a session
    Column("last_used", Instant),  # Of a phone
    Column("method", String),  # How a session was signed in. Null means by a password.
    Column("made_by", String),  # The user who made a link or a code
    Column("offered_key", String),  # For an authenticator app that this sign-in is setting up
    Column("key_offered", Instant),
    Index("credentials_by_patient", "patient"),
)

phone_secrets = Table(  # Every link, code and token that a phone was ever offered, so that a refusal can say why
    "phone_secrets",
    metadata,
    Column("hash", String, primary_key=True),
    _patient(),
)

sign_in_attempts = Table(
    "sign_in_attempts",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("time", Instant, nullable=False),
    Column("name_hash", String, nullable=False),  # People type their password as their name.
    Column("address", String, nullable=False),
)

audit = Table(
    "audit",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("time", Instant, nullable=False),
    Column("actor", String, nullable=False),
    Column("action", String, nullable=False),
    Column("patient_id", String),  # No foreign key, since the log outlives an erased patient
    Column("subject", String),  # The kind of thing that was changed, if it is a user or a form can edit it
    Column("subject_key", String),  # Which one
    Index("audit_by_patient", "patient_id"),
)
