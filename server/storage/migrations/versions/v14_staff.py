"""Whether a user is disabled. Until now, a user with no password was."""

import sqlalchemy as sa
from alembic import op

revision = "14"
down_revision = "13"


def upgrade() -> None:
    op.add_column("users", sa.Column("disabled", sa.Boolean, nullable=False, server_default=sa.false()))
    op.execute("UPDATE users SET disabled = TRUE WHERE password_hash IS NULL")
