"""Discharge, zones that hold from a date, and times from a phone whose clock cannot be trusted."""

import sqlalchemy as sa
from alembic import op

revision = "8"
down_revision = "7"


def upgrade() -> None:
    op.add_column("patients", sa.Column("discharged", sa.BigInteger))
    op.add_column("patients", sa.Column("earlier_zones", sa.JSON))
    for table in ("doses", "diary"):
        op.add_column(table, sa.Column("time_in_doubt", sa.Boolean, nullable=False, server_default=sa.false()))
