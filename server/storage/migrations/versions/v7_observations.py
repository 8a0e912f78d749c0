"""Ratings, notes, the patient's diary, and models that were withdrawn."""

import sqlalchemy as sa
from alembic import op

revision = "7"
down_revision = "6"


def _keys() -> tuple[sa.Column[int], sa.Column[str]]:
    owner = sa.ForeignKey("patients.number", ondelete="CASCADE")
    return sa.Column("patient", sa.Integer, owner, primary_key=True), sa.Column("id", sa.String, primary_key=True)


def _stretch() -> list[sa.Column[int]]:
    return [
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("start", "end", "given")),
        sa.Column("removed", sa.BigInteger),
    ]


def upgrade() -> None:
    op.add_column("patients", sa.Column("keeps_diary", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("models", sa.Column("withdrawn", sa.BigInteger))
    op.create_table(
        "ratings",
        *_keys(),
        *_stretch(),
        sa.Column("part", sa.String, nullable=False),
        sa.Column("grade", sa.SmallInteger, nullable=False),
    )
    op.create_table(
        "notes",
        *_keys(),
        *_stretch(),
        sa.Column("text", sa.String, nullable=False),
        sa.Column("left_out", sa.Boolean, nullable=False),
    )
    op.create_table(
        "diary",
        *_keys(),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("feeling", sa.String, nullable=False),
    )
