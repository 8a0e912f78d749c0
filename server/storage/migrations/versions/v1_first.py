"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    def patient(*, primary_key: bool = False) -> sa.Column[int]:
        owner = sa.ForeignKey("patients.number", ondelete="CASCADE")
        return sa.Column("patient", sa.Integer, owner, primary_key=primary_key, nullable=False)

    op.create_table(
        "patients",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("id", sa.String, nullable=False, unique=True),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("zone", sa.String, nullable=False),
        sa.Column("last_contact", sa.BigInteger),
        sa.Column("gateway_status", sa.JSON),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "epochs",
        patient(primary_key=True),
        sa.Column("slot", sa.Integer, primary_key=True),
        sa.Column("site", sa.String, primary_key=True),
        sa.Column("coverage", sa.SmallInteger, nullable=False),
        sa.Column("context", sa.LargeBinary, nullable=False),
        sa.Column("classifiers", sa.String, nullable=False),
        sa.Column("scores", sa.LargeBinary, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "doses",
        patient(primary_key=True),
        sa.Column("id", sa.String, primary_key=True),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("note", sa.String, nullable=False),
        sa.Column("logged_by", sa.String, nullable=False),
        sa.Column("removed", sa.BigInteger),
    )
    op.create_index("doses_by_time", "doses", ["patient", "time"])
    op.create_table(
        "schedules",
        patient(primary_key=True),
        sa.Column("since", sa.Date, primary_key=True),
        sa.Column("entries", sa.JSON, nullable=False),
    )
    op.create_table(
        "users",
        sa.Column("username", sa.String, primary_key=True),
        sa.Column("role", sa.String, nullable=False),
        sa.Column("password_hash", sa.String),
    )
    op.create_table(
        "care",
        sa.Column("username", sa.String, sa.ForeignKey("users.username", ondelete="CASCADE"), primary_key=True),
        patient(primary_key=True),
    )
    op.create_table(
        "credentials",
        sa.Column("hash", sa.String, primary_key=True),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("username", sa.String, sa.ForeignKey("users.username", ondelete="CASCADE")),
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE")),
        sa.Column("created", sa.BigInteger, nullable=False),
        sa.Column("expires", sa.BigInteger),
    )
    op.create_index("credentials_by_patient", "credentials", ["patient"])
    op.create_table(
        "sign_in_attempts",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("name_hash", sa.String, nullable=False),
        sa.Column("address", sa.String, nullable=False),
    )
    op.create_table(
        "audit",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("actor", sa.String, nullable=False),
        sa.Column("action", sa.String, nullable=False),
        sa.Column("patient_id", sa.String),
    )
    op.create_index("audit_by_patient", "audit", ["patient_id"])
