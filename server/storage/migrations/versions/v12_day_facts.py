"""Each day's cached facts get a row of their own. The list kept its earlier days in one column until now."""

import sqlalchemy as sa
from alembic import op

revision = "12"
down_revision = "11"


def upgrade() -> None:
    op.create_table(
        "day_facts",
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("date", sa.Date, primary_key=True),
        sa.Column("basis", sa.String, nullable=False),
        sa.Column("made", sa.BigInteger, nullable=False),
        sa.Column("facts", sa.String),
    )
