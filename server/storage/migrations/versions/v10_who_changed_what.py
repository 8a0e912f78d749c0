"""What an entry of the audit log changed, who pressed a rating, and answers that were removed from the diary."""

import sqlalchemy as sa
from alembic import op

revision = "10"
down_revision = "9"


def upgrade() -> None:
    op.add_column("audit", sa.Column("subject", sa.String))
    op.add_column("audit", sa.Column("subject_key", sa.String))
    op.add_column("ratings", sa.Column("pressed_by", sa.String))
    op.add_column("diary", sa.Column("removed", sa.BigInteger))
