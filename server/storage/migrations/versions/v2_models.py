"""The models that patients are given."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.create_table(
        "models",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), nullable=False),
        sa.Column("document", sa.String, nullable=False),
    )
    op.create_index("models_by_patient", "models", ["patient"])
