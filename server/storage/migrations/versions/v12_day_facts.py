"""Each day's cached facts get a row of their own, so the list's cache loses its column of earlier days."""

import sqlalchemy as sa
from alembic import op

revision = "12"
down_revision = "11"


def _patient() -> sa.Column[int]:
    return sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "day_facts",
        _patient(),
        sa.Column("date", sa.Date, primary_key=True),
        sa.Column("basis", sa.String, nullable=False),
        sa.Column("made", sa.BigInteger, nullable=False),
        sa.Column("facts", sa.String),
    )
    op.drop_table("list_figures")  # An older SQLite cannot drop a column, and an upgrade outdates every row anyway.
    op.create_table(
        "list_figures",
        _patient(),
        sa.Column("first_hour", sa.Integer, nullable=False),
        sa.Column("live_hour", sa.Integer, nullable=False),
        sa.Column("basis", sa.String, nullable=False),
        sa.Column("shown", sa.String, nullable=False),
    )
