"""A dose's drug and amount, the clinic's own identifier, and when a model was given."""

import sqlalchemy as sa
from alembic import op

revision = "6"
down_revision = "5"


def upgrade() -> None:
    op.add_column("doses", sa.Column("drug", sa.String))
    op.add_column("doses", sa.Column("amount_mg", sa.Float))
    op.add_column("patients", sa.Column("identifier", sa.String))
    op.add_column("models", sa.Column("given", sa.BigInteger))
