"""The tables. A change here needs a migration in migrations/versions."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    String,
    Table,
    TypeDecorator,
)


class Instant(TypeDecorator[datetime]):
    """Unix milliseconds, since SQLite has no zones and a session's zone must never matter."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else round(value.timestamp() * 1000)

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else datetime.fromtimestamp(value / 1000, UTC)


metadata = MetaData()


def _patient(*, primary_key: bool = False) -> Column[int]:
    owner = ForeignKey("patients.number", ondelete="CASCADE")
    return Column("patient", Integer, owner, primary_key=primary_key, nullable=False)


patients = Table(
    "patients",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String, nullable=False, unique=True),  # Random, for addresses
    Column("name", String, nullable=False),
    Column("zone", String, nullable=False),
)

epochs = Table(
    "epochs",
    metadata,
    _patient(primary_key=True),
    Column("slot", Integer, primary_key=True),
    Column("site", String, primary_key=True),
    Column("coverage", SmallInteger, nullable=False),  # In ten-thousandths
    # Packed as in `inference.track`, so that a day loads as arrays with no parsing.
    Column("context", LargeBinary, nullable=False),
    Column("classifiers", String, nullable=False),
    Column("scores", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)

doses = Table(
    "doses",
    metadata,
    _patient(primary_key=True),
    Column("id", String, primary_key=True),  # Chosen by the sender, so that a repeat changes nothing
    Column("time", Instant, nullable=False),
    Column("note", String, nullable=False),
    Column("removed", Instant),
    Index("doses_by_time", "patient", "time"),
)

gateways = Table(
    "gateways",
    metadata,
    Column("token_hash", String, primary_key=True),
    _patient(),
    Column("last_contact", Instant),
    Column("status", JSON),
    Index("gateways_by_patient", "patient"),
)
