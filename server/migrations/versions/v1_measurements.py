"""Patients, their epochs and doses, and their gateways."""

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
        sa.Column("removed", sa.BigInteger),
    )
    op.create_index("doses_by_time", "doses", ["patient", "time"])
    op.create_table(
        "gateways",
        sa.Column("token_hash", sa.String, primary_key=True),
        patient(),
        sa.Column("last_contact", sa.BigInteger),
        sa.Column("status", sa.JSON),
    )
    op.create_index("gateways_by_patient", "gateways", ["patient"])
