"""The cache behind the list of patients, and the stamps that tell when it is out of date."""

import sqlalchemy as sa
from alembic import op

revision = "9"
down_revision = "8"


def _patient() -> sa.Column[int]:
    return sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "stamps",
        _patient(),
        sa.Column("hour", sa.Integer, primary_key=True),
        sa.Column("source", sa.Integer, primary_key=True),
        sa.Column("stamp", sa.BigInteger, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "list_figures",
        _patient(),
        sa.Column("first_hour", sa.Integer, nullable=False),
        sa.Column("live_hour", sa.Integer, nullable=False),
        sa.Column("basis", sa.String, nullable=False),
        sa.Column("shown", sa.String, nullable=False),
        sa.Column("days", sa.String, nullable=False),
    )
