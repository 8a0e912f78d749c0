"""Which printout a phone came from, what it is and when it was last used, and whose each phone secret was.

A band that a phone collects gets room for a warning.
"""

import sqlalchemy as sa
from alembic import op

revision = "11"
down_revision = "10"


def upgrade() -> None:
    op.add_column("credentials", sa.Column("printout", sa.String))
    op.add_column("credentials", sa.Column("device", sa.String))
    op.add_column("credentials", sa.Column("last_used", sa.BigInteger))
    op.add_column("phone_bands", sa.Column("warning", sa.String))
    op.create_table(
        "phone_secrets",
        sa.Column("hash", sa.String, primary_key=True),
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), nullable=False),
    )
    op.execute(
        "INSERT INTO phone_secrets (hash, patient) SELECT hash, patient FROM credentials"
        " WHERE kind IN ('phone', 'phone_link', 'phone_code')"
    )
