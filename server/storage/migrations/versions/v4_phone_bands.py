"""Bands that are collected through the patient's phone."""

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"


def upgrade() -> None:
    op.add_column("patients", sa.Column("phone_sync", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_table(
        "phone_bands",
        sa.Column("serial", sa.String, primary_key=True),
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), nullable=False),
        sa.Column("site", sa.String, nullable=False),
        sa.Column("since", sa.BigInteger, nullable=False),
        sa.Column("lease", sa.String),
        sa.Column("state", sa.LargeBinary),
        sa.Column("synced", sa.BigInteger),
        sa.Column("collected_until", sa.BigInteger),
        sa.Column("full_at", sa.BigInteger),
        sa.Column("battery_percent", sa.SmallInteger),
        sa.Column("lost_s", sa.Float),
        sa.UniqueConstraint("patient", "site", name="one_band_a_site"),
    )
