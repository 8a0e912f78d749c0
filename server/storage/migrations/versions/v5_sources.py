"""Every epoch has a source, and two sources may each hold a version of it. Those stored so far have source 0."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "5"
down_revision = "4"

KEY = ("patient", "slot", "site", "source")
COPIED = "patient, slot, site, coverage, context, classifiers, scores"


def _patient() -> sa.Column[Any]:
    return sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), nullable=False)


def upgrade() -> None:
    source = sa.Column("source", sa.Integer, nullable=False, server_default="0")
    if op.get_bind().dialect.name == "sqlite":  # It cannot change a primary key.
        op.rename_table("epochs", "epochs_before")
        op.create_table(
            "epochs",
            _patient(),
            sa.Column("slot", sa.Integer, nullable=False),
            sa.Column("site", sa.String, nullable=False),
            source,
            sa.Column("coverage", sa.SmallInteger, nullable=False),
            sa.Column("context", sa.LargeBinary, nullable=False),
            sa.Column("classifiers", sa.String, nullable=False),
            sa.Column("scores", sa.LargeBinary, nullable=False),
            sa.PrimaryKeyConstraint(*KEY),
            sqlite_with_rowid=False,
        )
        op.execute(f"INSERT INTO epochs ({COPIED}) SELECT {COPIED} FROM epochs_before")
        op.drop_table("epochs_before")
    else:
        op.add_column("epochs", source)
        op.drop_constraint("epochs_pkey", "epochs")
        op.create_primary_key("epochs_pkey", "epochs", list(KEY))
    op.create_table(
        "sources",
        sa.Column("number", sa.Integer, primary_key=True),
        _patient(),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("key", sa.String, nullable=False),
        sa.Column("credential", sa.String),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("added", sa.BigInteger, nullable=False),
        sa.UniqueConstraint("patient", "key", name="one_source_a_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "readings",
        sa.Column("id", sa.String, primary_key=True),
        _patient(),
        sa.Column("made", sa.BigInteger, nullable=False),
        sa.Column("about", sa.JSON, nullable=False),
        sa.Column("epochs", sa.LargeBinary, nullable=False),
    )
